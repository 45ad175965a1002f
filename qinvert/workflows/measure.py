"""Measure κ on a set of records, and say what that assumed and what to beware of."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

from .._base import Progress
from .._notes import Note, with_code
from .._options import MEASURE_OPTIONS, chosen
from ..earth.velocity import Phase
from ..io.folders.measurement import FinishedRecord, kappa_table, rejected_table, spectra_table
from ..io.inputs import ModelLike, PathLike, TableLike
from ..io.models.reader import read_velocity_model
from ..io.records.archives import forget_archives
from ..io.records.events import CatalogueLike
from ..io.records.installation import stop_if_import_fails
from ..spectra.outcome import RecordOutcome
from ..spectra.record import Quantity
from ..spectra.settings import MeasureSettings, Method
from .records.batch import MeasuredBatch, fit_events, measure_plans
from .records.loading import Plan
from .records.measurement import Measurement
from .records.metadata import InventoryLike, RecordMetadata, RecordsLike, Unit, read_record_metadata
from .records.plans import make_plans
from .records.site_curves import read_sites, with_site_curves
from .records.table_plans import make_table_plans
from .unused import unused


@stop_if_import_fails()
def measure(
    records: RecordsLike | TableLike,
    *,
    phase: Phase = "S",
    band_hz: tuple[float, float] | None = None,
    window_s: float | None = None,
    method: Method = "acceleration",
    min_band_hz: float = 10.0,
    min_snr: float = 3.0,
    stress_drop_mpa: float = 5.0,
    fsa_hz: Sequence[float] = (),
    quantity: Quantity | None = None,
    unit: Unit | None = None,
    stations: InventoryLike | None = None,
    stations_names: Sequence[str] | None = None,
    events: CatalogueLike | None = None,
    picks: CatalogueLike | None = None,
    metadata: TableLike | None = None,
    model: ModelLike | None = None,
    vertical: str | Sequence[str] = (),
    alpha: float = 0.0,
    amplification: TableLike | ModelLike | None = None,
    spectra: bool = False,
    keep_plots: bool = True,
    journal: PathLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Measurement:
    """Measure κ on records (Anderson & Hough 1984).

    A record that cannot be read or measured is listed with its reason, and stops nothing.

    Parameters
    ----------
    records : path, sequence of paths, obspy.Stream, DataFrame or dict
        Record files, or folders or archives of them. Responses and QuakeML among them are used too.
        With `spectra`, one or several tables of Fourier amplitude.
    phase : {"S", "P"}, default "S"
        S is measured on the horizontals, and P on the vertical.
    band_hz : tuple of float, optional
        The lower and upper end of the band, in Hz. By default each record's band follows from its
        corner frequency, its noise and its instrument.
    window_s : float, optional
        The window's length after the arrival, in s. By default it holds 95% of the energy.
    method : {"acceleration", "displacement", "brune", "joint"}, default "acceleration"
        Fit above the corner frequency, below it, or across it. "brune" gives each record a corner
        of its own. "joint" fits one to all the records of an event, which suits small events best.
    min_band_hz : float, default 10
        The least width of a band, in Hz.
    min_snr : float, default 3
        The least ratio of the signal's amplitude to that of the noise, throughout the band.
    stress_drop_mpa : float, default 5
        The stress drop, in MPa, which gives the corner frequency to expect from a magnitude.
    fsa_hz : sequence of float, optional
        Frequencies, in Hz, at which to tabulate smoothed Fourier amplitudes.
    quantity : {"acceleration", "velocity", "displacement"}, optional
        What the traces hold, where they have no response and their headers do not say.
    unit : {"m", "cm", "nm", "g"}, optional
        The unit of such traces; "m" also stands for m/s and m/s². Only amplitudes need it.
    stations : path, DataFrame, dict or obspy.Inventory, optional
        A table of stations, or responses: a file or a folder of StationXML, dataless SEED, RESP or
        SAC poles and zeros.
    stations_names : sequence of str, optional
        The names of the columns, for a table of stations that has no header.
    events : path, DataFrame, dict or obspy.Catalog, optional
        QuakeML with its picks, or a table of origin times, positions and magnitudes.
    picks : path, DataFrame, dict or obspy.Catalog, optional
        QuakeML, or a table of ``station``, ``phase`` and ``time``.
    metadata : path, DataFrame or dict, optional
        A table with a row for each ``file``, and columns such as ``distance_km``.
    model : VelocityModel, name or path, optional
        A velocity model, to predict the arrivals that have no pick.
    vertical : str or sequence of str, optional
        The code of the vertical channel, or its last characters, where the channels are only
        numbered. Give several for a recorder with several sensors.
    alpha : float, default 0
        Fit t*(f) = κ (f / 10 Hz)^−α, for a Q that rises with frequency as f^α.
    amplification : path, DataFrame, dict, VelocityModel or name, optional
        Divide each spectrum by its site's curve before the fit. Give a table of ``station``,
        ``frequency_hz`` and ``amplification``, or one profile as for `site_response`.
    spectra : bool, default False
        The records are a table of Fourier amplitudes, with a column or a row for each frequency.
    keep_plots : bool, default True
        Keep what the report of `save_measurement` draws of each record.
    journal : path, optional
        A file that logs each finished record, so that an interrupted call can resume. Keep it
        until the report is saved.
    executor : concurrent.futures.Executor, optional
        Workers that read and measure the records. The result is the same without them.
    progress : callable, optional
        It is called with the number done and the total: of files, then of records, then of events.

    Returns
    -------
    Measurement
        The table of κ, which `invert` takes, and the table of rejected records.

    Raises
    ------
    InputError
        If a setting or a table is wrong, if there are no record files, or if no record says which
        quantity it holds.

    Notes
    -----
    The Fourier amplitude of acceleration is fitted over the band by::

        a(f) = A0 exp(−π κ f)

    The power of the two horizontals is averaged, and that of the noise is subtracted first.
    `fit_kappa` gives the source shapes of the other methods.

    Examples
    --------
    A pulse of this shape has the spectrum exp(−π κ f), with κ = 0.04 s.

    >>> import obspy
    >>> time_s = np.arange(4000) / 100 - 20
    >>> pulse = obspy.Trace(1 / (0.02**2 + time_s**2), {"sampling_rate": 100, "channel": "HNE"})
    >>> measurement = qinvert.measure(
    ...     obspy.Stream([pulse]), quantity="acceleration", band_hz=(5, 20)
    ... )
    >>> measurement.kappa["kappa_s"].round(3)
    array([0.04])
    """
    settings = MeasureSettings(phase, fsa_hz=tuple(fsa_hz), **chosen(MEASURE_OPTIONS, locals()))
    sites = None if amplification is None else read_sites(amplification, phase)
    record_metadata = read_record_metadata(
        model=None if model is None else read_velocity_model(model),
        stations=stations,
        stations_names=stations_names,
        events=events,
        picks=picks,
        metadata=metadata,
        quantity=quantity,
        unit=unit,
    )
    record_metadata.verticals = _codes(vertical)
    journal_path = None if journal is None else Path(journal)

    if spectra:
        plans = make_table_plans(records, record_metadata, settings)
        record_metadata.warnings += unused(
            "spectra_given", None, model=model, picks=picks, vertical=vertical or None
        )
    else:
        plans = make_plans(cast(RecordsLike, records), record_metadata, executor, progress)
        record_metadata.warnings += _unused_timing(plans, model=model, picks=picks)
    record_metadata.warnings += _unused_stress_drop(plans, settings)
    if sites is not None:
        plans = with_site_curves(plans, sites, record_metadata)
        if method == "joint":
            record_metadata.notes.append(Note("residuals_after_amplification"))
    batch = measure_plans(
        plans,
        settings,
        with_sketches=keep_plots,
        journal_path=journal_path,
        executor=executor,
        progress=progress,
    )
    forget_archives()
    joint_tables: dict[str, Any] = {}
    if method == "joint":
        facts = [plan.facts for plan in plans]
        entries, joint_tables = fit_events(facts, batch.entries, settings, executor, progress)
        batch = replace(batch, entries=entries)
    measurement = _gather(plans, batch, settings, record_metadata, journal_path)
    measurement.settings["spectra"] = bool(spectra)
    return replace(measurement, **joint_tables)


def _codes(given: str | Sequence[str]) -> tuple[str, ...]:
    """Channel codes, from a sequence or from one text with commas. A number is a code too."""
    codes = given if isinstance(given, list | tuple) else str(given).split(",")
    return tuple(code for code in (str(code).strip() for code in codes) if code)


def _unused_stress_drop(plans: list[Plan], settings: MeasureSettings) -> list[Note]:
    if settings.method == "brune":
        because = "corner_fitted"
    elif all(plan.facts.magnitude is None for plan in plans):
        because = "no_magnitudes"
    elif settings.band_hz is not None and settings.method != "joint":
        because = "band_given"
    else:
        return []
    return unused(because, MeasureSettings, stress_drop_mpa=settings.stress_drop_mpa)


def _unused_timing(plans: list[Plan], *, model: object, picks: object) -> list[Note]:
    """The sources of arrival times that serve none of these records."""
    records = [plan.facts for plan in plans]
    warnings = []
    if all(None not in (facts.p_pick, facts.s_pick) for facts in records):
        warnings += unused("all_picked", None, model=model)
    elif all(facts.p_model is None and facts.s_model is None for facts in records):
        warnings += unused("no_origins", None, model=model)
    if all(facts.p_pick is None and facts.s_pick is None for facts in records):
        warnings += unused("no_picks_match", None, picks=picks)
    return warnings


def _gather(
    plans: list[Plan],
    batch: MeasuredBatch,
    settings: MeasureSettings,
    metadata: RecordMetadata,
    journal_path: Path | None,
) -> Measurement:
    """Put the outcomes into tables, with what was assumed and what to beware of."""
    outcomes = [entry.outcome for entry in batch.entries]
    records = [
        FinishedRecord(plan.facts, plan.files, outcome)
        for plan, outcome in zip(plans, outcomes, strict=True)
    ]
    model_notes = () if metadata.model is None else metadata.model.notes
    return Measurement(
        kappa=kappa_table(records),
        rejected=rejected_table(records),
        spectra=spectra_table(records, settings.fsa_hz) if settings.fsa_hz else None,
        settings=_settings_used(settings, metadata),
        inputs=metadata.inputs + _record_inputs(plans),
        assumptions=(*metadata.notes, *model_notes, *assumptions(outcomes, settings, metadata)),
        warnings=(
            *reading_warnings(records, metadata.warnings),
            *batch.warnings,
            *result_warnings(records, settings),
        ),
        resumed=batch.resumed,
        _plans=plans,
        _entries=batch.entries,
        _journal=journal_path,
    )


def _settings_used(settings: MeasureSettings, metadata: RecordMetadata) -> dict[str, Any]:
    model_name = None if metadata.model is None else metadata.model.name
    return asdict(settings) | {
        "quantity": metadata.quantity,
        "unit": metadata.unit,
        "vertical": ",".join(metadata.verticals) or None,
        "model": model_name,
    }


def _record_inputs(plans: list[Plan]) -> list[dict[str, str]]:
    """Each record file once, though it may hold several records."""
    files = (file for plan in plans for file in plan.fingerprints())
    return list({(file["sha256"], file["name"]): file for file in files}.values())


def assumptions(
    outcomes: list[RecordOutcome], settings: MeasureSettings, metadata: RecordMetadata
) -> Iterator[Note]:
    if settings.fsa_hz:
        yield Note("spectra_magnitude_taken_as_mw")
    if settings.alpha:
        yield Note("kappa_is_at_reference_frequency", alpha=float(settings.alpha))
    arrivals = Counter(outcome.row.arrival_from for outcome in outcomes if outcome.row)
    if not arrivals:
        return
    if "table" in arrivals:
        yield Note("spectra_errors_may_be_small")
    else:
        sources = sorted(arrivals)
        counts = [arrivals[source] for source in sources]
        yield Note("window_arrival_sources", sources=sources, counts=counts)
        if metadata.quantity is not None:
            yield Note("trace_quantity_assumed", quantity=metadata.quantity)
    if settings.method == "joint":
        yield Note("joint_prior", stress_drop_mpa=float(settings.stress_drop_mpa))
    elif settings.band_hz is None and settings.method != "brune":
        yield Note("band_corners_from_stress_drop", stress_drop_mpa=float(settings.stress_drop_mpa))


def reading_warnings(records: Sequence[FinishedRecord], from_headers: list[str]) -> list[str]:
    """The warnings that the headers gave, and those that only the samples could give."""
    by_code = _by_code((note, record) for record in records for note in record.outcome.warnings)
    warnings = list(from_headers)
    if "response_not_removed_again" in by_code:  # so the unit was needed after all
        for note in with_code(from_headers, "options_not_used"):
            if note.values["because"] == "units_known":
                warnings.remove(note)
    for code, (note, stations) in by_code.items():
        warnings.append(
            Note(
                "records_warned_of",
                count=len(stations),
                stations=sorted(set(stations)),
                warning=str(note),
                warning_code=code,
            )
        )
    return warnings


def result_warnings(records: Sequence[FinishedRecord], settings: MeasureSettings) -> Iterator[Note]:
    measured = sum(record.outcome.row is not None for record in records)
    with_amplitudes = sum(record.outcome.amplitudes_cm_s is not None for record in records)
    if settings.fsa_hz and with_amplitudes < max(measured, 1):
        yield Note("spectra_lack_uncalibrated_records")
    if not measured:
        yield Note("no_record_measured")
    elif settings.method == "displacement":
        yield Note("displacement_errors_lack_bias")
    flags = _by_code((flag, record) for record in records for flag in record.outcome.flags)
    if measured > 1 and len(flags.get("flag_only_record_of_event", (None, ()))[1]) == measured:
        yield Note("joint_has_no_shared_events")
    for flag, stations in sorted(flags.values()):
        count = len(stations)
        if flag.code == "flag_gains_contradict_sensitivity":
            yield Note("gains_contradict_sensitivity", count=count, stations=sorted(set(stations)))
        else:
            yield Note("records_flagged", count=count, flag=str(flag), flag_code=flag.code)


def _by_code(notes: Iterable[tuple[Note, FinishedRecord]]) -> dict[str, tuple[Note, list[str]]]:
    """One note of each code, with the station of every record that has such a note."""
    examples: dict[str, Note] = {}
    stations = defaultdict(list)
    for note, record in notes:
        examples[note.code] = note
        stations[note.code].append(record.facts.station)
    return {code: (note, stations[code]) for code, note in examples.items()}
