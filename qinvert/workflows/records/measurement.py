"""The result of `measure`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base import Columns
from ..._display import Displayed, Overview, Table
from ..._notes import Note
from ...io.folders.journal import JournalEntry, read_sketches
from ...spectra.bands import expected_corner_hz
from ...spectra.outcome import RecordOutcome, sketch_fit
from ...spectra.record import RecordFacts
from ...spectra.settings import MeasureSettings
from .loading import Plan

NEAR_CORNER_RATIO = 3.0
"""A band within this factor of the expected corner is biased if the stress drop is not typical."""
LEAST_AFFECTED_SHARE = 0.15
"""The joint method is suggested if the corner affects this share of the records."""


@dataclass(frozen=True, eq=False, repr=False)
class Measurement(Displayed):
    """The κ of many records, as `measure` gives it. Every record is in `kappa` or `rejected`.

    Parameters
    ----------
    kappa : Table
        A row for each measured record, with the columns of ``kappa.csv``. `invert` takes it as
        it is.
    rejected : Table
        A row for each rejected record, with its ``reason``.
    spectra : Table or None
        Smoothed Fourier amplitudes in cm/s, if `fsa_hz` was given. `fit_scaling` takes it.
    settings : dict
        The settings that were used, by the name of their argument.
    inputs : list of dict
        The ``name`` and ``sha256`` of each file that was read.
    assumptions : tuple of Note
        What was assumed.
    warnings : tuple of Note
        What may make the result wrong or incomplete.
    resumed : int
        The number of records that were taken from the journal of an interrupted run.
    _plans : sequence
        For qinvert's own use: what was read for each record.
    _entries : sequence
        For qinvert's own use: the outcome of each record.
    _journal : pathlib.Path or None
        For qinvert's own use: the journal, which holds what the report draws.
    events : Table or None
        With ``method="joint"``, each event's corner frequency and stress drop, with 90% intervals.
    station_residuals : Table or None
        With that method, each station's mean residual spectrum. `measure` takes it as
        ``amplification``.
    alpha_misfit : Table or None
        With that method, the misfit against α.

    Examples
    --------
    A pulse of this shape has the spectrum exp(−π κ f), with κ = 0.04 s.

    >>> import obspy
    >>> time_s = np.arange(4000) / 100 - 20
    >>> pulse = obspy.Trace(1 / (0.02**2 + time_s**2), {"sampling_rate": 100, "channel": "HNE"})
    >>> measurement = qinvert.measure(
    ...     obspy.Stream([pulse]), quantity="acceleration", band_hz=(5, 20)
    ... )
    >>> measurement
    Measurement(count=1, record_count=1, median_kappa_s=0.04)
    >>> [flag.code for flag in measurement.flags[0]]
    ['flag_no_magnitude', 'flag_one_horizontal', 'flag_no_distance']
    """

    kappa: Table
    rejected: Table
    spectra: Table | None
    settings: dict[str, Any]
    inputs: list[dict[str, str]]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    resumed: int
    _plans: Sequence[Plan]
    _entries: Sequence[JournalEntry]
    _journal: Path | None
    events: Table | None = None
    station_residuals: Table | None = None
    alpha_misfit: Table | None = None

    @property
    def count(self) -> int:
        """The number of records that were measured."""
        return len(self.kappa["kappa_s"])

    @property
    def record_count(self) -> int:
        """The number of records, measured or rejected."""
        return self.count + len(self.rejected["reason"])

    @property
    def median_kappa_s(self) -> float:
        """The median κ, in s. It is NaN if no record was measured."""
        return float(np.median(self.kappa["kappa_s"])) if self.count else np.nan

    @property
    def kappa_range_s(self) -> tuple[float, float]:
        """The least and the largest κ, in s. They are NaN if no record was measured."""
        if not self.count:
            return np.nan, np.nan
        return float(self.kappa["kappa_s"].min()), float(self.kappa["kappa_s"].max())

    @property
    def flags(self) -> tuple[tuple[Note, ...], ...]:
        """The flags of each row of `kappa`, as notes with their codes."""
        return tuple(entry.outcome.flags for entry in self._entries if entry.outcome.row)

    @property
    def reasons(self) -> tuple[Note, ...]:
        """The reason for each row of `rejected`, as a note with its code and values."""
        return tuple(entry.outcome.reason for entry in self._entries if entry.outcome.reason)

    @property
    def rejected_counts(self) -> dict[str, int]:
        """The number of rejected records for each kind of reason, with the largest first."""
        return dict(Counter(reason.values["kind"] for reason in self.reasons).most_common())

    @property
    def best_alpha(self) -> float | None:
        """With ``method="joint"``, the α that leaves the least misfit."""
        if self.alpha_misfit is None:
            return None
        return float(self.alpha_misfit["alpha"][self.alpha_misfit["rms_log_residual"].argmin()])

    @property
    def summary(self) -> Note:
        """How many records were measured, their κ, and why the others were rejected."""
        rejected_counts = self.rejected_counts
        return Note(
            "measurement_summary",
            count=self.count,
            record_count=self.record_count,
            median_kappa_s=self.median_kappa_s,
            kappa_range_s=list(self.kappa_range_s),
            rejected_kinds=list(rejected_counts),
            rejected_counts=list(rejected_counts.values()),
            findings=self._findings(),
        )

    def _findings(self) -> list[Note]:
        """What the joint fit found, or else whether it would do better."""
        if self.events is not None and self.alpha_misfit is not None:
            return joint_findings(self.events, self.alpha_misfit, self.settings["alpha"])
        records = zip(self._plans, self._entries, strict=True)
        return method_advice(
            [(plan.facts, entry.outcome) for plan, entry in records], self.settings
        )

    def _overview(self) -> Overview:
        return Overview(
            facts={
                "count": self.count,
                "record_count": self.record_count,
                "median_kappa_s": self.median_kappa_s,
            },
            table=self.kappa,
            sentences=[self.summary],
            warnings=self.warnings,
        )


def sketched_records(
    measurement: Measurement, names: Collection[str] | None = None
) -> Iterator[tuple[RecordFacts, RecordOutcome]]:
    """The facts and the outcome of all or some records, with one sketch in memory at a time."""
    chosen = [
        (plan.facts, entry)
        for plan, entry in zip(measurement._plans, measurement._entries, strict=True)
        if names is None or plan.facts.record in names
    ]
    sketches = read_sketches(measurement._journal, [entry for _, entry in chosen])
    for (facts, entry), sketch in zip(chosen, sketches, strict=False):
        joint_fit = entry.outcome.joint_fit
        if sketch is not None and sketch.fit is not None and joint_fit is not None:
            band_hz = sketch.fit.frequency_hz
            sketch = replace(sketch, fit=sketch_fit(joint_fit, band_hz[0], band_hz[-1]))
        yield facts, replace(entry.outcome, sketch=sketch)


def record_names(measurement: Measurement) -> list[str]:
    """The names of all the records, even if a user took rows out of the tables."""
    return [plan.facts.record for plan in measurement._plans]


def rejections_by(measurement: Measurement, fact: str) -> Iterator[tuple[str, Note]]:
    """The "station" or the "event" of each rejected record, with its reason."""
    for plan, entry in zip(measurement._plans, measurement._entries, strict=True):
        if entry.outcome.reason is not None:
            yield getattr(plan.facts, fact), entry.outcome.reason


def joint_findings(events: Columns, alpha_misfit: Columns, alpha: float) -> list[Note]:
    stress_drops_mpa = events["stress_drop_mpa"][events["corner_fixed"]]
    stress_drops_mpa = stress_drops_mpa[np.isfinite(stress_drops_mpa)]
    misfit = alpha_misfit["rms_log_residual"]
    own_misfit = misfit[alpha_misfit["alpha"] == alpha][0]
    return [
        Note(
            "joint_corners",
            events=len(events["count"]),
            unfixed=int(np.count_nonzero(~events["corner_fixed"])),
            stress_drop_mpa=float(np.median(stress_drops_mpa)) if len(stress_drops_mpa) else None,
            error_s=float(np.median(events["kappa_event_error_s"])),
        ),
        Note(
            "joint_alpha",
            best_alpha=float(alpha_misfit["alpha"][misfit.argmin()]),
            alpha=float(alpha),
            gain_percent=float(100 * (1 - misfit.min() / own_misfit)) if own_misfit else 0.0,
        ),
    ]


def method_advice(
    records: Sequence[tuple[RecordFacts, RecordOutcome]], used: Mapping[str, Any]
) -> list[Note]:
    """Suggest the joint method where another one has to keep clear of the corner, and cannot."""
    if used["method"] not in ("acceleration", "displacement"):
        return []
    settings = MeasureSettings(phase=used["phase"], stress_drop_mpa=used["stress_drop_mpa"])
    rejected = near = 0
    for facts, outcome in records:
        corner_hz, row = expected_corner_hz(facts, settings), outcome.row
        if outcome.reason is not None:
            rejected += outcome.reason.values.get("corner_hz") is not None
        elif row is not None and corner_hz is not None:
            near += row.f1_hz / NEAR_CORNER_RATIO < corner_hz < row.f2_hz * NEAR_CORNER_RATIO
    if rejected + near < max(LEAST_AFFECTED_SHARE * len(records), 1):
        return []
    return [Note("joint_suggested", rejected=rejected, near=int(near))]
