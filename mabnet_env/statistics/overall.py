"""The ranking of the policies over all the scenarios of an experiment that is not scored."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.results.estimates import Share, share
from mabnet_env.results.header import Header
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics.standings import CENTRALISED, is_centralised
from mabnet_env.statistics.stuck import risk


class OverallStanding(NamedTuple):
    """A policy's row in the ranking over all scenarios.

    Attributes:
        mean_rank: Its place by mean regret, averaged over the scenarios, or None if it is unranked.
        stuck: The share of stuck runs among all that it played.
        results: Its result in each scenario, or None where it did not run.
        note: Why it is unranked, or why its rank needs care.
    """

    policy: str
    mean_rank: float | None
    stuck: Share
    results: list[Result | None]
    note: str


def overall_ranking(results: ResultSet) -> list[OverallStanding]:
    """Policies by their mean rank, with the unranked ones last.

    A policy comes last in a scenario that it cannot run. The list is empty for a single scenario,
    and where scenarios were given different policies.
    """
    scenarios = results.header.configuration.scenarios
    lineups = {tuple(scenario.policies) for scenario in scenarios.values()}
    if len(scenarios) < 2 or len(lineups) > 1:
        return []
    (policies,) = lineups
    by_policy = {policy: [results.get(name, policy) for name in scenarios] for policy in policies}
    why_unranked = unranked(results.header)
    mean_ranks = _mean_ranks(
        {policy: row for policy, row in by_policy.items() if policy not in why_unranked}
    )

    standings = []
    for policy, row in by_policy.items():
        note = why_unranked[policy] if policy in why_unranked else _note_on_cautions(row)
        standings.append(
            OverallStanding(policy, mean_ranks.get(policy), stuck_in_all(row), row, note)
        )
    return sorted(standings, key=lambda standing: standing.mean_rank or np.inf)


def unranked(header: Header) -> dict[str, str]:
    """The policies that get no place over the scenarios, each with the reason."""
    ran = {pair.policy for pair in header.pairs if pair.is_done}
    failed_in: dict[str, list[str]] = {}
    for pair in header.pairs:
        if pair.has_failed:
            failed_in.setdefault(pair.policy, []).append(pair.scenario)

    # A later reason replaces an earlier one.
    reasons = {}
    for policy in header.configuration.policies:
        if policy not in ran:
            reasons[policy] = "it ran in no scenario"
    for policy in header.configuration.policies:
        if policy in failed_in:
            first, *more = failed_in[policy]
            and_more = f" and {len(more)} more" if more else ""
            reasons[policy] = f"it failed in {first}{and_more}"
    for pair in header.pairs:
        if is_centralised(pair):
            reasons[pair.policy] = CENTRALISED
    return reasons


def stuck_in_all(results: Iterable[Result | None]) -> Share:
    """The share of stuck runs over several scenarios, leaving out those that were not played.

    Scenarios with one seed share their random draws, so the runs of the same number in them are not
    independent. They count as one run, of which a part was stuck.
    """
    played = [result for result in results if result is not None]
    if not played:
        return share(np.empty(0))
    stuck = np.concatenate([result.stuck for result in played])
    run_keys = np.concatenate([result.run_keys for result in played])
    _, run_of_each = np.unique(run_keys, return_inverse=True)
    return share(np.bincount(run_of_each, weights=stuck) / np.bincount(run_of_each))


def _mean_ranks(by_policy: dict[str, list[Result | None]]) -> dict[str, float]:
    """Each policy's mean place. `by_policy` gives its result in each scenario, if it ran there."""
    regrets = {
        policy: np.array([result.mean_regret.mean if result else np.inf for result in row])
        for policy, row in by_policy.items()
    }
    all_regrets = np.array(list(regrets.values()))
    last_place = len(regrets)
    mean_ranks = {}
    for policy, own in regrets.items():
        places = 1 + np.count_nonzero(all_regrets < own, axis=0)
        mean_ranks[policy] = float(np.where(np.isinf(own), last_place, places).mean())
    return mean_ranks


def _note_on_cautions(results: Sequence[Result | None]) -> str:
    doubtful = [result for result in results if result and risk(result).caution]
    return f"cautions in {len(doubtful)} of {len(results)} scenarios" if doubtful else ""
