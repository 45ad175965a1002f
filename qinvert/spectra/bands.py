"""Choose the band in which κ can be measured."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base import Bools, Floats, InputError, band, one_of, positive, within
from ..earth.velocity import PHASES
from .fits import METHODS
from .record import Facts, Rejected

NYQUIST_SHARE = 0.8
LOWEST_HZ = 2.0
USUAL_F_E_HZ = 5.0
NO_MAGNITUDE_HZ = 10.0
HIGHEST_HZ = 40.0
SOURCE_SPEED_M_S = 3500.0


@dataclass(frozen=True)
class Method:
    """How records are measured. See `qinvert.measure` for each field."""

    phase: str = "S"
    method: str = "acceleration"
    band_hz: tuple[float, float] | None = None
    window_s: float | None = None
    min_band_hz: float = 10.0
    min_snr: float = 3.0
    stress_drop_mpa: float = 5.0
    fsa_hz: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        one_of("phase", self.phase, PHASES)
        one_of("method", self.method, METHODS)
        if self.band_hz is not None:
            object.__setattr__(self, "band_hz", band("The band", self.band_hz))
        if self.window_s is not None:
            within("The window length in s", self.window_s, 0.1, 3600)
        positive("The least bandwidth", self.min_band_hz)
        within("The least signal-to-noise ratio", self.min_snr, 0, 1e6)
        positive("The stress drop", self.stress_drop_mpa)
        object.__setattr__(self, "fsa_hz", tuple(positive("A frequency", f) for f in self.fsa_hz))
        if len(set(self.fsa_hz)) < len(self.fsa_hz):
            raise InputError(f"A frequency is given twice in {self.fsa_hz}")


def moment_n_m(mw: float) -> float:
    """Hanks & Kanamori (1979)."""
    return 10 ** (1.5 * mw + 9.05)


def magnitude(moment: float) -> float:
    return float((np.log10(moment) - 9.05) / 1.5)


def brune_corner_hz(
    moment: float, stress_drop_mpa: float, speed_m_s: float = SOURCE_SPEED_M_S
) -> float:
    """Brune (1970), for a moment in N m."""
    return 0.4906 * speed_m_s * (1e6 * stress_drop_mpa / moment) ** (1 / 3)


def expected_corner_hz(facts: Facts, method: Method) -> float | None:
    if facts.magnitude is None:
        return None
    corner = brune_corner_hz(moment_n_m(facts.magnitude), method.stress_drop_mpa)
    return corner * (1.5 if method.phase == "P" else 1.0)  # Madariaga (1976)


def ceiling_hz(facts: Facts, nyquist_hz: float) -> float:
    return min(NYQUIST_SHARE * nyquist_hz, facts.roll_off_hz or np.inf)


def choose_band(
    frequency: Floats,
    clear: Bools,
    facts: Facts,
    method: Method,
    nyquist_hz: float,
    lowest_hz: float,
) -> tuple[float, float, list[str]]:
    """The ends of the band and any doubts. `clear` marks where the signal is above the noise."""
    corner, flags = expected_corner_hz(facts, method), []
    width, ceiling = method.min_band_hz, ceiling_hz(facts, nyquist_hz)
    limit = (
        "the roll-off of the instrument or filter"
        if ceiling == facts.roll_off_hz
        else "0.8 × Nyquist"
    )
    why = f"{limit} ends it at {ceiling:.3g} Hz"
    if method.band_hz is not None:
        low, high = method.band_hz
        width, why = min(width, high - low), f"0.8 × Nyquist is {NYQUIST_SHARE * nyquist_hz:.3g} Hz"
        if high > NYQUIST_SHARE * nyquist_hz * (1 + 1e-6):
            high = NYQUIST_SHARE * nyquist_hz
            flags.append("band cut at 0.8 × Nyquist")
    elif method.method == "acceleration":
        low, high = NO_MAGNITUDE_HZ, min(ceiling, HIGHEST_HZ)
        if corner is not None:
            low = max(LOWEST_HZ, 1.5 * corner)
            high = min(ceiling, max(HIGHEST_HZ, low + 2 * width))
        if corner is not None and low > USUAL_F_E_HZ:
            why = f"the corner frequency is about {corner:.3g} Hz and {why}; try --method brune"
    else:
        low, high = max(lowest_hz, 0.5), min(ceiling, HIGHEST_HZ)
        if method.method == "displacement":
            if corner is None:
                raise Rejected("no magnitude: the displacement slope needs it, or a --band")
            high = min(high, corner / 1.5)
            why = f"the corner frequency is about {corner:.3g} Hz and {why}"
    if high - low < width * (1 - 1e-6):
        raise Rejected(
            f"narrow band: it starts at {low:.3g} Hz and must be {width:g} Hz wide, but {why}"
        )

    inside = np.flatnonzero((frequency >= low) & (frequency <= high) & (frequency > 0))
    if len(inside) < 10:
        raise Rejected(f"window: it is too short to resolve {low:.3g}–{high:.3g} Hz")
    if not clear[inside].all():
        edges = np.flatnonzero(np.diff(np.concatenate([[False], clear[inside], [False]]))).reshape(
            -1, 2
        )
        ratio = f"signal-to-noise is {method.min_snr:g} or more"
        if not len(edges):
            raise Rejected(f"noise: {ratio} nowhere in {low:.3g}–{high:.3g} Hz")
        first, last = edges[np.argmax(edges[:, 1] - edges[:, 0])]
        low = low if first == 0 else float(frequency[inside[first]])
        high = high if last == len(inside) else float(frequency[inside[last - 1]])
        if high - low < width * (1 - 1e-6) or last - first < 10:
            raise Rejected(
                f"noise: {ratio} only over {low:.3g}–{high:.3g} Hz, a band under {width:g} Hz wide"
            )
        flags += ["band cut by noise"] if method.band_hz else []

    if corner is not None and method.band_hz is None:
        # At 1.5 × the corner the source still bends the spectrum, so keep further off if possible.
        if method.method == "acceleration":
            low = max(low, min(4 * corner, high - 1.5 * width), min(USUAL_F_E_HZ, high - width))
        elif method.method == "displacement":
            high = min(high, max(corner / 4, low + 1.5 * width))
    if corner is None and method.method == "acceleration":
        flags.append("no magnitude to check the corner")
    elif corner is not None and (
        (method.method == "acceleration" and low < 1.5 * corner * (1 - 1e-9))
        or (method.method == "displacement" and high > corner / 1.5 * (1 + 1e-9))
    ):
        flags.append("band near the corner frequency")
    if high > (facts.roll_off_hz or np.inf):
        flags.append("band reaches the roll-off")
    return low, high, flags


def noise_floor(
    frequency: Floats, log_power: Floats, low_hz: float, high_hz: float
) -> Floats | None:
    """Without a noise window: ln of the power at which a falling spectrum levels off."""
    inside = np.flatnonzero((frequency >= low_hz) & (frequency <= high_hz))
    size = len(inside) // 24
    if size < 2:
        return None
    x, y = (
        values[inside[: len(inside) // size * size]].reshape(-1, size).mean(1)
        for values in (frequency, log_power)
    )
    hinges = x[3:-3, None]
    design = np.stack(
        [np.ones((len(hinges), len(x))), np.minimum(x - hinges, 0), np.maximum(x - hinges, 0)], -1
    )
    terms = np.linalg.solve(design.mT @ design, (design.mT @ y)[..., None])
    squares = (((design @ terms)[..., 0] - y) ** 2).sum(1)
    best = int(squares.argmin())
    level, falling, after = terms[best, :, 0]
    straight = np.sum((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2)
    significant = (straight - squares[best]) * (len(x) - 4) > 20 * squares[best]
    if not (significant and falling < 0 and after > 0.4 * falling):
        return None
    return level + max(after, 0) * np.maximum(frequency - hinges[best, 0], 0)
