"""The posterior of Q(z) and the stations' κ0, with everything that a real network leaves unsure."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, field

import numpy as np

from .._base import Floats, Progress, reciprocal
from .._display import Overview
from .._notes import Note
from ..inference.ensemble import Uncertainties
from ..inference.network import Network, make_network
from ..inference.prediction import hold_out_events
from ..inference.quantities import Quantities
from ..inference.sampler import Sample, sample_model, traced_model
from ..inversion.alpha import notes_on_alpha
from ..inversion.fingerprint import fingerprint
from ..inversion.problem import Problem
from ..inversion.result import Result
from ..inversion.settings import DEFAULT_SOURCE_DEPTH_KM
from . import posterior_findings as findings
from . import posterior_tables as tables
from .finding import Appraisal, Ranges
from .posterior_checks import KAPPA0, SOME_KAPPA0, Checks, Q
from .posterior_convergence import Convergence

SPOILT_BY = {"q_inverse": Q, "site_kappa0_s": Q, "t_star_s": KAPPA0, "kappa0_s": SOME_KAPPA0}
"""What a quantity spoils if its chains have not settled. The sites' term trades off with Q."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Appraisal):
    """Q(z) and each station's κ0 with their intervals, as `posterior` gives them.

    Its tables are ``posterior``, ``posterior_profile``, ``kappa0``, ``event_terms``,
    ``posterior_fit``, ``posterior_convergence``, ``posterior_draws`` and ``posterior_tests``. A
    name that ends in ``_low`` or ``_high`` is an end of the interval, and the name without is the
    median. Look at ``quotable`` before you quote any of them.

    Parameters
    ----------
    name, summary, tables, settings, run_fingerprint : object
        As in `Appraisal`.
    level : float
        The probability that each interval holds its quantity.
    top_km, bottom_km : numpy.ndarray
        The depth ranges, in km.
    q, q_low, q_high : numpy.ndarray
        The Q that stands for the mean 1/Q of each range, without the sites.
    t_star_s, t_star_low_s, t_star_high_s : numpy.ndarray
        The vertical t* in s from the ground to each range's bottom, with the sites' mean κ0.
    kappa0_depth_km : float
        The depth in km down to which the crust's loss counts as part of κ0.
    kappa0_s, kappa0_low_s, kappa0_high_s : float
        The κ0 in s of the average station: the sites' mean term, plus the t* to that depth.
    site_s, site_low_s, site_high_s : float
        The sites' mean term alone, in s.
    station_sd_s : float or None
        The standard deviation of the stations' terms in s, or None if stations are not told apart.
    event_sd_s : float
        The standard deviation of the events' terms, in s.
    row_sd_s : float
        The rms of the records' own noise in s, with any outliers.
    unmoved_km : list of list of float
        The depth ranges in km over which the data have not moved the prior.
    r_hat : float
        The largest R-hat of Q, t* and each κ0. It is near 1 if the chains agree.
    effective_draws : float
        Their least effective sample size.
    findings : tuple of Note
        The sentences of the summary, one by one.
    assumptions, warnings : tuple of Note
        What the posterior assumed, and what should be checked, beyond those of the run.
    q_inverse_draws : numpy.ndarray
        Profiles of 1/Q, as draws by the cells of ``posterior_profile``.
    site_draws_s : numpy.ndarray
        The sites' mean term in s that goes with each of those profiles.
    quotable : bool, default True
        False if the chains have not settled, or if the data contradict the model in a way that
        would change the answer.
    reasons : tuple of Note, default ()
        Why it is not quotable. These are also among the warnings.
    spoilt : tuple of str, default ()
        What those reasons spoil: "q", "kappa0" or "kappa0_of_named_stations". The rest still holds.
    held_out_share : float, optional
        The share of records that lie in their interval when their event is held out. This and the
        next two are None with fewer than eight events.
    held_out_rms_s, held_out_constant_q_rms_s : float, optional
        The rms error in s with which Q(z) predicts those records, and that of one constant Q.

    Examples
    --------
    >>> table = {"distance_km": [5, 20, 40, 60], "kappa_s": [0.020, 0.026, 0.037, 0.045]}
    >>> result = qinvert.invert(table, {"top_km": [0], "vs_km_s": [3.5]})
    >>> found = qinvert.posterior(result, [(0, 12)], draws=200)
    >>> bool(found.q_low[0] < found.q[0] < found.q_high[0])
    True
    """

    level: float
    top_km: Floats
    bottom_km: Floats
    q: Floats
    q_low: Floats
    q_high: Floats
    t_star_s: Floats
    t_star_low_s: Floats
    t_star_high_s: Floats
    kappa0_depth_km: float
    kappa0_s: float
    kappa0_low_s: float
    kappa0_high_s: float
    site_s: float
    site_low_s: float
    site_high_s: float
    station_sd_s: float | None
    event_sd_s: float
    row_sd_s: float
    unmoved_km: list[list[float]]
    r_hat: float
    effective_draws: float
    findings: tuple[Note, ...] = field(repr=False)
    assumptions: tuple[Note, ...] = field(repr=False)
    warnings: tuple[Note, ...] = field(repr=False)
    q_inverse_draws: Floats = field(repr=False)
    site_draws_s: Floats = field(repr=False)
    quotable: bool = True
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    spoilt: tuple[str, ...] = ()
    held_out_share: float | None = None
    held_out_rms_s: float | None = None
    held_out_constant_q_rms_s: float | None = None

    def _overview(self) -> Overview:
        ranges = {name: tuple(getattr(self, name)) for name in ("top_km", "bottom_km", "q")}
        return Overview(
            facts=ranges | {"kappa0_s": self.kappa0_s, "quotable": self.quotable},
            table=self.table,
            sentences=self.findings,
            warnings=self.warnings,
        )


@dataclass(frozen=True, kw_only=True)
class PosteriorSettings(Uncertainties):
    """The choices of a posterior, as result.json keeps them. See `qinvert.posterior` for each."""

    level: float
    kappa0_depth_km: float
    draws: int
    seed: int


def find_posterior(
    problem: Problem,
    result: Result,
    ranges_km: Ranges,
    settings: PosteriorSettings,
    *,
    extras: Mapping[str, Floats],
    extra_notes: tuple[Note, ...] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Posterior:
    """Sample the hierarchical model on a mesh of its own, and sum up the draws.

    `extras` has, for each row, whatever is known of magnitudes, coordinates and depth errors.
    """
    network = network_of(problem, result, ranges_km, settings, extras)

    def is_steady(sample: Sample) -> bool:
        so_far = Convergence(Quantities(network, sample), ranges_km, settings.kappa0_depth_km)
        return so_far.is_steady(settings.draws)

    sample = sample_model(
        traced_model(network, settings, executor=executor, progress=progress),
        draws=settings.draws,
        seed=settings.seed,
        is_steady=is_steady,
        progress=progress,
    )
    return _summed_up(Quantities(network, sample), result, ranges_km, settings, extra_notes)


def network_of(
    problem: Problem,
    result: Result,
    ranges_km: Ranges,
    settings: PosteriorSettings,
    extras: Mapping[str, Floats],
) -> Network:
    """The run's records and the posterior's cells."""
    return make_network(
        problem,
        extras,
        assumed_depth_km=_assumed_depth_km(result),
        depth_error_km=settings.depth_error_km,
        deepest_km=max(settings.kappa0_depth_km, *(bottom_km for _, bottom_km in ranges_km)),
    )


def _assumed_depth_km(result: Result) -> float | None:
    """The depth that the run gave to rows without one, if there were any."""
    for note in result.assumptions:
        if not isinstance(note, Note):
            # A released run kept no codes. Taking a true depth as assumed only widens intervals.
            given_km = result.settings.source_depth_km
            return DEFAULT_SOURCE_DEPTH_KM if given_km is None else given_km
        if note.code == "value_assumed" and note.values["column"] == "source_depth_km":
            return float(note.values["value"])
    return None


def _summed_up(
    quantities: Quantities,
    result: Result,
    ranges_km: Ranges,
    settings: PosteriorSettings,
    extra_notes: tuple[Note, ...],
) -> Posterior:
    level, depth_km = settings.level, settings.kappa0_depth_km
    ranges = tables.range_table(quantities, ranges_km, level)
    profile = tables.profile_table(quantities, level)
    convergence = Convergence(quantities, ranges_km, depth_km)
    held_out = hold_out_events(quantities.sample, level)
    checks = Checks(quantities, ranges_km, depth_km).all(held_out, level)
    failures = [(check.warning, check.spoils) for check in checks if check.warning]
    if unsettled := convergence.unsettled:
        warning = Note(
            "posterior_not_converged",
            r_hat=convergence.r_hat,
            effective_draws=convergence.effective_draws,
            draws=quantities.site_s.size,
            quantities=unsettled,
        )
        spoils = [SPOILT_BY[name.split()[0]] for name in unsettled]
        if KAPPA0 in spoils:  # every station's κ0 then follows it, through no fault of its own
            spoils = [each for each in spoils if each != SOME_KAPPA0]
        failures.append((warning, tuple(spoils)))
    reasons = tuple(warning for warning, spoils in failures if spoils)
    warnings = [*reasons, *(warning for warning, spoils in failures if not spoils)]
    if quantities.network.stations is None:
        warnings.append(Note("posterior_without_stations"))
    ends = np.array([ranges["low"], ranges["median"], ranges["high"]])
    q_high, q, q_low = reciprocal(ends[:, ranges["quantity"] == "q_inverse"])
    t_star_low_s, t_star_s, t_star_high_s = ends[:, ranges["quantity"] == "t_star_s"]
    kappa0_low_s, kappa0_s, kappa0_high_s = tables.interval(quantities.t_star_s(depth_km), level)
    site_low_s, site_s, site_high_s = tables.interval(quantities.site_s, level)
    sds_s = {name: float(np.median(draws)) for name, draws in quantities.sds_s().items()}
    top_km, bottom_km = np.transpose(ranges_km)
    unmoved_km = findings.unmoved_ranges_km(profile)

    sentences = (
        *([Note("posterior_not_quotable")] if reasons else []),
        Note(
            "posterior_q",
            level=level,
            ranges_km=np.array(ranges_km).tolist(),
            q=np.transpose([q_low, q, q_high]).tolist(),
        ),
        *notes_on_alpha(result.alpha),
        *findings.separation_findings(quantities, sds_s, depth_km=depth_km, level=level),
        *([Note("posterior_unmoved", ranges_km=unmoved_km)] if unmoved_km else []),
        *findings.comparison_finding(quantities, result, ranges_km, depth_km=depth_km, level=level),
    )
    return Posterior(
        name="posterior",
        summary=Note("posterior_summary", findings=list(sentences)),
        tables={
            "posterior": ranges,
            "posterior_profile": profile,
            "kappa0": tables.kappa0_table(quantities, depth_km, level),
            "event_terms": tables.event_table(quantities, level),
            "posterior_fit": tables.fit_table(quantities),
            "posterior_convergence": convergence.table(),
            "posterior_draws": tables.draws_table(quantities, depth_km),
            "posterior_tests": tables.checks_table(checks),
        },
        settings=asdict(settings),
        run_fingerprint=fingerprint(result),
        level=level,
        top_km=top_km,
        bottom_km=bottom_km,
        q=q,
        q_low=q_low,
        q_high=q_high,
        t_star_s=t_star_s,
        t_star_low_s=t_star_low_s,
        t_star_high_s=t_star_high_s,
        kappa0_depth_km=depth_km,
        kappa0_s=float(kappa0_s),
        kappa0_low_s=float(kappa0_low_s),
        kappa0_high_s=float(kappa0_high_s),
        site_s=float(site_s),
        site_low_s=float(site_low_s),
        site_high_s=float(site_high_s),
        station_sd_s=sds_s.get("station"),
        event_sd_s=sds_s["event"],
        row_sd_s=sds_s["row"],
        unmoved_km=unmoved_km,
        r_hat=convergence.r_hat,
        effective_draws=convergence.effective_draws,
        findings=sentences,
        assumptions=(
            *findings.posterior_assumptions(quantities.network, settings),
            *extra_notes,
        ),
        warnings=tuple(warnings),
        q_inverse_draws=quantities.q_inverse.reshape(-1, len(quantities.network.mesh)),
        site_draws_s=quantities.site_s.ravel(),
        quotable=not reasons,
        reasons=reasons,
        spoilt=tuple(dict.fromkeys(each for _, spoils in failures for each in spoils)),
        held_out_share=float(held_out.is_held.mean()) if held_out else None,
        held_out_rms_s=held_out.rms_s if held_out else None,
        held_out_constant_q_rms_s=held_out.constant_q_rms_s if held_out else None,
    )
