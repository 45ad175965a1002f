"""Test how far a result can be trusted."""

from ..appraisal.bootstrap import bootstrap as bootstrap
from ..appraisal.bootstrap import q_ratio as q_ratio
from ..appraisal.bounds import bounds as bounds
from ..appraisal.distance import total_q as total_q
from ..appraisal.force import force as force
from ..appraisal.force import score as score
from ..appraisal.layers import layers as layers
from ..appraisal.perturb import perturb as perturb
from ..appraisal.resolution import resolution as resolution
from ..appraisal.seismicity import seismicity as seismicity
from ..appraisal.suite import appraise as appraise
