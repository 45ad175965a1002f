"""What a command claims, and how often that was true."""

from __future__ import annotations

from dataclasses import dataclass

from scipy.special import bdtr

UNLIKELY = 0.005
"""A rate is too low if chance gives it less often than this. The table has dozens of rows."""


@dataclass(frozen=True)
class Claim:
    """One interval, error or test, under one set of conditions.

    ``level`` is the stated chance that it holds, such as 0.95 for a test at the 5% level. It is
    None where the command claims no level, and the rate is only reported.
    """

    command: str
    what: str
    conditions: str
    level: float | None


@dataclass(frozen=True)
class Rate:
    """The number of trials in which a claim was made, and in which it held."""

    claim: Claim
    held: int
    trials: int

    @property
    def is_too_low(self) -> bool:
        """Whether the rate is below the stated level by more than sampling error."""
        if self.claim.level is None:
            return False
        return bool(bdtr(self.held, self.trials, self.claim.level) < UNLIKELY)


def markdown_table(rates: list[Rate]) -> str:
    """One row for each claim."""
    lines = [
        "| Command | Claim | Conditions | Stated | Measured | Trials | Holds its level |",
        "|---|---|---|---|---|---|---|",
    ]
    for rate in rates:
        claim = rate.claim
        stated, verdict = "none", ""
        if claim.level is not None:
            stated, verdict = f"{claim.level:.0%}", "NO" if rate.is_too_low else "yes"
        cells = [f"`{claim.command}`", claim.what, claim.conditions, stated]
        cells += [f"{rate.held / rate.trials:.1%}", str(rate.trials), verdict]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
