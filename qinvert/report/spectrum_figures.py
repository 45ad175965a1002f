"""The figure of a theoretical spectrum."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base import TINY
from ..scaling.spectrum import Spectrum
from .legends import legend_above
from .style import BLUE, FREQUENCY, GREY, axes_or_new, plain_log

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOWEST_SHARE_OF_PEAK = 1e-5
"""Attenuation takes a spectrum down by tens of decades, which would flatten the rest."""


def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None) -> Axes:
    """Draw a theoretical spectrum with its corners, over the observed one if there is any.

    Parameters
    ----------
    spectrum : Spectrum
        The result of `fourier_spectrum`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> frequency_hz = np.geomspace(0.01, 30, 200)
    >>> spectrum = qinvert.fourier_spectrum(frequency_hz, qinvert.Source(mw=6), 40, q=300)
    >>> qinvert.plot_spectrum(spectrum).get_ylabel()
    'Fourier acceleration (cm/s)'
    """
    ax = axes_or_new(ax)
    rising = np.argsort(spectrum.frequency_hz)
    frequency_hz, curves = spectrum.frequency_hz[rising], [spectrum.amplitude]
    if spectrum.observed is not None:
        ax.plot(frequency_hz, spectrum.observed[rising], color=GREY, lw=0.8, label="observed")
        curves.append(spectrum.observed)
    label = f"{spectrum.source.shape}, {spectrum.moment_n_m:.2g} N m"
    ax.plot(frequency_hz, spectrum.amplitude[rising], color=BLUE, label=label)
    corner_lines = [
        ax.axvline(corner_hz, color="0.7", ls=":", lw=1)
        for corner_hz in spectrum.corners_hz.values()
    ]
    corner_lines[0].set_label("corner")
    ax.set(
        xscale="log",
        yscale="log",
        xlabel=FREQUENCY,
        ylabel=f"Fourier {spectrum.quantity} ({spectrum.unit})",
    )
    peak = max(float(np.nanmax(curves)), TINY)
    ax.set_ylim(max(ax.get_ylim()[0], LOWEST_SHARE_OF_PEAK * peak), 2 * peak)
    ax.margins(x=0)
    plain_log(ax.xaxis)
    legend_above(ax)
    return ax
