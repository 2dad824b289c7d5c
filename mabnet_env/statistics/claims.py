"""An experiment's claims, judged alike for the terminal, the CSV files and the report."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from mabnet_env.statistics.estimates import Estimate, estimate
from mabnet_env.statistics.series import select

if TYPE_CHECKING:
    from mabnet_env.results.comparison import Comparison


class Verdict(NamedTuple):
    """The claim is that `lower` has less regret than `higher`."""

    says: str
    scenario: str
    measure: str
    lower: str
    lower_regret: Estimate
    higher: str
    higher_regret: Estimate
    difference: Estimate
    verdict: str


def verdicts(comparison: "Comparison") -> Iterator[Verdict]:
    """A claim lists series from least regret to most. A paired interval judges each step."""
    for claim in comparison.header["claims"]:
        for lower, higher in itertools.pairwise(select(comparison, claim)):
            first, second = (
                lower.curves[higher.runs[lower.runs], -1],
                higher.curves[lower.runs[higher.runs], -1],
            )
            gap = estimate(first - second)
            yield Verdict(
                claim["says"], claim["scenario"], claim["show"], lower.label, estimate(first),
                higher.label, estimate(second), gap,
                "holds" if gap.high < 0 else "fails" if gap.low > 0 else "unclear",
            )  # fmt: skip
