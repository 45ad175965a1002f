"""The public API. `qinvert` loads this on first use, so that `qinvert --help` need not."""

from ._api import forward, invert, invert_each_station, trend
from ._errors import InputError
from .appraisal.bootstrap import bootstrap, q_ratio
from .appraisal.bounds import bounds
from .appraisal.distance import total_q
from .appraisal.finding import Appraisal
from .appraisal.force import force, score
from .appraisal.layers import layers
from .appraisal.perturb import perturb
from .appraisal.resolution import resolution
from .appraisal.seismicity import seismicity
from .appraisal.suite import appraise
from .earth.attenuation import QModel
from .earth.velocity import VelocityModel
from .inversion.observations import Observations
from .inversion.result import Result
from .io.batch import measure
from .io.boreholes import analyse_borehole
from .io.model_tables import read_q_model
from .io.models import bundled_models, read_velocity_model
from .io.observations import read_observations
from .io.runs import read_run
from .io.spectra import fit_scaling, read_scaling
from .rays.first import Rays, trace
from .rays.later import trace_arrivals
from .report.appraisal_figures import plot_appraisal
from .report.measurement import save_measurement
from .report.run import add_appraisal, save_run
from .report.run_figures import plot_fit, plot_q_model, plot_rays, plot_residuals, plot_tradeoff
from .report.scaling import plot_spectrum, save_scaling
from .report.site import save_borehole
from .report.trend_figures import plot_trend
from .scaling.prediction import predict_scaling, published_scaling
from .scaling.regression import Decay
from .scaling.sources import Source
from .scaling.spectrum import fourier_spectrum
from .site.response import site_response
from .spectra.fits import fit_kappa

__all__ = [
    "Appraisal",
    "Decay",
    "InputError",
    "Observations",
    "QModel",
    "Rays",
    "Result",
    "Source",
    "VelocityModel",
    "add_appraisal",
    "analyse_borehole",
    "appraise",
    "bootstrap",
    "bounds",
    "bundled_models",
    "fit_kappa",
    "fit_scaling",
    "force",
    "forward",
    "fourier_spectrum",
    "invert",
    "invert_each_station",
    "layers",
    "measure",
    "perturb",
    "plot_appraisal",
    "plot_fit",
    "plot_q_model",
    "plot_rays",
    "plot_residuals",
    "plot_spectrum",
    "plot_tradeoff",
    "plot_trend",
    "predict_scaling",
    "published_scaling",
    "q_ratio",
    "read_observations",
    "read_q_model",
    "read_run",
    "read_scaling",
    "read_velocity_model",
    "resolution",
    "save_borehole",
    "save_measurement",
    "save_run",
    "save_scaling",
    "score",
    "seismicity",
    "site_response",
    "total_q",
    "trace",
    "trace_arrivals",
    "trend",
]
