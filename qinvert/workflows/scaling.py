"""Fit regional scaling to a table of Fourier amplitudes, and predict from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import get_args

from numpy.typing import ArrayLike

from .._base import finite, one_of, positive
from .._errors import InputError
from ..io.folders.scaling import read_scaling
from ..io.inputs import PathLike, TableLike
from ..io.tables.amplitudes import read_spectral_table
from ..scaling.decay import Decay
from ..scaling.model import PublishedTable, Scaling, kamchatka_scaling
from ..scaling.prediction import PAPER_STRESS_DROP_MPA, Prediction, predict
from ..scaling.regression import regress
from ..scaling.terms import FARTHEST_KM, MW_RANGE
from .unused import unused

NEAREST_KM = 1e-3
"""Geometrical spreading is infinite at a distance of zero."""


def fit_scaling(
    table: TableLike,
    *,
    terms_for: Sequence[str] | None = None,
    decay: Decay | None = None,
    columns: Mapping[str, str] | None = None,
    names: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Scaling:
    """Regress Fourier acceleration on magnitude, at each frequency (Petukhin et al. 1999).

    Parameters
    ----------
    table : path, DataFrame or dict
        It has ``event``, ``station``, ``mw``, ``hypocentral_km``, and amplitudes in cm/s in columns
        such as ``fsa_0.5`` for 0.5 Hz. Amplitudes may have gaps.
    terms_for : sequence of str, optional
        The stations that get a term of their own. By default they are the paper's KBG, PET and
        KRI, where present. All other stations are the reference.
    decay : Decay, optional
        The decay with distance. By default it is the paper's, for Kamchatka.
    columns : dict of str, optional
        The header of a column that is not recognised, as in ``{"mw": "size"}``.
    names : sequence of str, optional
        The names of the columns, for a file without a header.
    encoding : str, optional
        The file's text encoding, if it is guessed wrongly.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    Scaling
        The coefficients with their errors, and the tests of the residuals against distance.

    Raises
    ------
    InputError
        If the table cannot be read, lacks a station of `terms_for`, or determines no coefficient.

    Notes
    -----
    Amplitudes are reduced to the reference distance with `decay`, and averaged for each event and
    group of stations. With the hinge magnitude Mh, the paper's equation 5 is then fitted:

        log10 FSA = c0 + β1 min(Mw − Mh, 0) + β2 max(Mw − Mh, 0) + c_station

    The records' scatter is divided between events, between stations and the rest, by restricted
    maximum likelihood. All errors follow from those three variances.

    Examples
    --------
    >>> mw = np.array([5.0, 5.5, 6.0, 7.0, 7.5])
    >>> table = {"event": list("abcde"), "station": ["X"] * 5, "mw": mw}
    >>> table |= {"hypocentral_km": [100] * 5, "fsa_2": 10 ** (0.6 * (mw - 6.5))}
    >>> qinvert.fit_scaling(table).coefficients["beta1"].round(3)
    array([0.6])
    """
    amplitudes = read_spectral_table(
        table, columns=columns, names=names, encoding=encoding, sheet=sheet
    )
    decay = decay or Decay()
    scaling = regress(amplitudes, terms_for, decay)
    if decay.q_exponent != 0:
        return scaling
    warnings = unused("constant_q", Decay, q_flat_below_hz=decay.q_flat_below_hz)
    return replace(scaling, warnings=(*scaling.warnings, *warnings))


def published_scaling(table: PublishedTable = "table4") -> Scaling:
    """Give the scaling that Petukhin et al. (1999) published for Kamchatka.

    Parameters
    ----------
    table : {"table4", "table6"}, default "table4"
        Use the paper's coefficients (its Table 4), or interpolate its spectra (its Table 6). The
        two differ by up to a factor of 1.35 for Mw ≥ 6, and of 2.4 at Mw 5.

    Returns
    -------
    Scaling
        The model, for `predict_scaling`.

    Examples
    --------
    >>> qinvert.published_scaling().coefficients["frequency_hz"].tolist()
    [0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 16.0]
    """
    one_of("The published table", table, get_args(PublishedTable))
    return kamchatka_scaling(table)


def predict_scaling(
    scaling: Scaling | PathLike,
    mw: ArrayLike,
    hypocentral_km: ArrayLike = 100.0,
    *,
    station: str | None = None,
    stress_drop_mpa: float = PAPER_STRESS_DROP_MPA,
) -> Prediction:
    """Predict the spectra of ground motion and of the source, from a regional scaling.

    Parameters
    ----------
    scaling : Scaling or path
        The result of `fit_scaling` or `published_scaling`, or a folder from `save_scaling`.
    mw : array_like
        Moment magnitudes.
    hypocentral_km : array_like, default 100.0
        Hypocentral distances, in km. Every magnitude is paired with every distance.
    station : str, optional
        Add this station's term to the ground motion. The source spectrum does not get it.
    stress_drop_mpa : float, default 4.0
        The stress drop of Brune's spectrum, which continues the source's to low frequencies, in
        MPa.

    Returns
    -------
    Prediction
        The spectra with their standard deviations, and warnings where they are extrapolated.

    Raises
    ------
    InputError
        If a magnitude or distance is impossible, or the station has no term.

    Notes
    -----
    The level at the reference distance is carried to other distances by the scaling's `Decay`
    (Petukhin et al. 1999, equation 6). The source spectrum is from the level at R = 1000 km
    (equations 7–8):

        Ṁ(f) = 4π ρ Vs³ R FSA(R) / ((2π f)² exp(−π f R / (Q Vs)))

    f_max is where f² Ṁ(f) has fallen to 0.7 of its peak.

    Examples
    --------
    >>> table = qinvert.predict_scaling(qinvert.published_scaling(), 6.5).table
    >>> float(table["frequency_hz"][2]), round(float(table["fsa_cm_s"][2]), 2)
    (2.0, 5.89)
    """
    if not isinstance(scaling, Scaling):
        scaling = read_scaling(scaling)
    smallest_mw, largest_mw = MW_RANGE
    magnitudes = finite("mw", mw, least=smallest_mw)
    distances_km = finite("hypocentral_km", hypocentral_km, least=NEAREST_KM)
    if not (len(magnitudes) and len(distances_km)):
        raise InputError("Give at least one magnitude and one distance")
    if magnitudes.max() > largest_mw or distances_km.max() > FARTHEST_KM:
        raise InputError(f"Give magnitudes up to {largest_mw}, and distances in km")
    positive("The stress drop", stress_drop_mpa)
    return predict(
        scaling, magnitudes, distances_km, station=station, stress_drop_mpa=float(stress_drop_mpa)
    )
