"""All the results of one job, with their header."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from mabnet_env.results.header import Header
from mabnet_env.results.result import Result

PairKey = tuple[str, str]  # The names of a scenario and of a policy.


@dataclass(frozen=True, eq=False)
class ResultSet:
    """The plain data from which all statistics, tables and plots are made. It never changes.

    Users see it through a `Comparison`.

    Attributes:
        header: Everything but the arrays.
        by_pair: The result of each pair that is done.
    """

    header: Header
    by_pair: Mapping[PairKey, Result]

    def __getitem__(self, pair: PairKey) -> Result:
        return self.by_pair[pair]

    def __contains__(self, pair: PairKey) -> bool:
        return pair in self.by_pair

    def get(self, scenario: str, policy: str) -> Result | None:
        """A policy's result in a scenario, or None if it did not run there."""
        return self.by_pair.get((scenario, policy))

    def policies_that_ran(self, scenarios: Collection[str]) -> list[str]:
        """The policies that ran in any of these scenarios, in the order that they were given."""
        return [
            policy
            for policy in self.header.configuration.policies
            if any((scenario, policy) in self for scenario in scenarios)
        ]
