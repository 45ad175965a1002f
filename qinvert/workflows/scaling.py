"""Fit regional scaling to a table of Fourier amplitudes, and predict from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..io.tables.amplitudes import read_spectral_table
from ..scaling.prediction import predict_scaling as predict_scaling
from ..scaling.prediction import published_scaling as published_scaling
from ..scaling.regression import Decay, Scaling, regress


def fit_scaling(
    table: Any,
    *,
    terms_for: Sequence[str] | None = None,
    decay: Decay | None = None,
    **reading: Any,
) -> Scaling:
    """Regress Fourier acceleration on magnitude (Petukhin et al. 1999, equation 5).

    `table` has ``event``, ``station``, ``mw``, ``hypocentral_km`` and ``fsa_<Hz>`` in cm/s, and is
    read with `columns`, `names`, `encoding` and `sheet` as in `read_observations`. `terms_for`
    names the stations with terms: by default the paper's three, where present.
    """
    return regress(read_spectral_table(table, **reading), terms_for, decay or Decay())
