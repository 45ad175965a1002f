"""How closely each case is held, as a share of each number."""

from fnmatch import fnmatchcase

USUAL = 1e-6
"""Far under the digits that are quoted, and over what another machine's rounding does to a fit."""

LOOSER = {
    # The interior-point solver stops at a gap of 1e-9 in its objective. Near a smooth minimum that
    # fixes the solution only to about the root of the gap, 3e-5.
    "*bounds*": 1e-4,
    "*-appraise": 1e-4,
    "*huber*": 1e-4,
    "*blocky*": 1e-4,
    # Borehole fits take derivatives by differences. Other BLAS kernels move their errors by 5e-5.
    "*borehole-fit*": 1e-3,
    # Other rounding sends the chains elsewhere, as another seed does. That moves the quantities of
    # `SAMPLED` by 4% rms or less, so two runs differ by 6%.
    "python-posterior": 0.25,
}


def tolerance_of(case):
    matching = [value for pattern, value in LOOSER.items() if fnmatchcase(case, pattern)]
    return max(matching, default=USUAL)
