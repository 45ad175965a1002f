"""The SH response of a site profile."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._base import finite
from ..io.inputs import ModelLike
from ..io.models.reader import read_velocity_model
from ..site.response import SiteResponse, profile_response
from .unused import unused


def site_response(
    profile: ModelLike,
    frequency_hz: ArrayLike,
    *,
    incidence_deg: float = 0.0,
    depth_km: float | None = None,
    outcrop: bool = False,
    to_depth_km: float = 0.0,
    to_outcrop: bool = False,
    q_exponent: float | None = None,
) -> SiteResponse:
    """Compute the SH transfer function of a profile: the motion at one depth over that at another.

    Parameters
    ----------
    profile : VelocityModel, str, path, DataFrame or dict
        A model with Vs, the name of a bundled one, or anything that `read_velocity_model` takes.
        Its top is the ground. A missing density or ``qs`` is assumed, and noted.
    frequency_hz : array_like
        The frequencies, in Hz.
    incidence_deg : float, default 0.0
        The angle of the wave from the vertical in the half-space, in degrees.
    depth_km : float, optional
        The depth of the motion to divide by, in km. By default it is the top of the half-space.
    outcrop : bool, default False
        Take that motion as an outcrop's, which is twice the upgoing wave. Otherwise it is the
        motion within the ground, as a borehole records it.
    to_depth_km : float, default 0.0
        The depth of the motion that is divided, in km.
    to_outcrop : bool, default False
        Take that motion as an outcrop's.
    q_exponent : float, optional
        One exponent η of Q for every layer, in place of the profile's own.

    Returns
    -------
    SiteResponse
        The transfer function, its resonances, and the profile's κ0 and amplification.

    Raises
    ------
    InputError
        If the profile has no Vs or has a fluid layer, or a value is out of range.

    Notes
    -----
    This is the Haskell-Thomson propagator, as used by Seale & Archuleta (1989). The shear modulus
    is ρ Vs² (1 + i/Q), with Q = ``qs`` × f^η. For one layer of thickness h at vertical incidence,
    the surface motion over that at its base is 1 / cos(ω h / (Vs √(1 + i/Q))).

    Examples
    --------
    At its resonance, a layer without damping amplifies by the ratio of the impedances.

    >>> soil = qinvert.VelocityModel([0, 0.025], vs_km_s=[0.2, 1.0], density_g_cm3=[2, 2])
    >>> abs(qinvert.site_response(soil, [0, 2], outcrop=True).transfer).round(6)
    array([1., 5.])
    """
    model = read_velocity_model(profile, site=True)
    if q_exponent is not None:
        model = replace(model, q_exponent=np.full(len(model.top_km), q_exponent))
    response = profile_response(
        model,
        finite("frequency_hz", frequency_hz, least=0),
        incidence_deg=incidence_deg,
        depth_km=depth_km,
        outcrop=outcrop,
        to_depth_km=to_depth_km,
        to_outcrop=to_outcrop,
    )
    if model.qs is None or np.isinf(model.qs).all():
        return replace(response, warnings=tuple(unused("no_loss", None, q_exponent=q_exponent)))
    return response
