"""One score for each policy of a scored experiment: its regret relative to the yardstick's."""

from collections.abc import Container, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mabnet_env.results.estimates import Interval, Share
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics import bootstrap
from mabnet_env.statistics.overall import stuck_in_all, unranked
from mabnet_env.statistics.standings import mark_of_the_unbeaten
from mabnet_env.statistics.stuck import risk

YARDSTICK = "pooled-thompson"  # Scores are relative to this centralised policy.
ALONE = "thompson"  # A policy is charged this one's regret in a scenario that it cannot run.


class Score(NamedTuple):
    """A ranked policy's row on a track.

    Attributes:
        score: The geometric mean of its `ratios`.
        behind: Its score over the leader's, paired run by run, or None if it is the leader.
        mark: "" if another policy beats it, or else what `mark_of_the_unbeaten` gives.
        caution: Why its score cannot be taken at its word, or "".
        stuck: The share of stuck runs among all that it played.
        ratios: In each scenario, its mean regret over the yardstick's.
        alone_in: The scenarios that it cannot run, where it is charged as going alone.
    """

    policy: str
    rank: int
    score: Interval
    behind: Interval | None
    mark: str
    caution: str
    stuck: Share
    ratios: list[float]
    alone_in: list[str]


class Track(NamedTuple):
    """Scenarios that are scored together, and the scores over them.

    Attributes:
        scores: The ranked policies, best first.
        unranked: The other policies, each with the reason.
    """

    scenarios: list[str]
    scores: list[Score]
    unranked: dict[str, str]


# Scoring takes many bootstraps, and the tables, CSV files, plots and report all ask for it.
_ALREADY_SCORED: WeakKeyDictionary[ResultSet, dict[str, Track]] = WeakKeyDictionary()


def score_tracks(results: ResultSet) -> dict[str, Track]:
    """Each track by its name. An experiment that is not scored has none."""
    if results not in _ALREADY_SCORED:
        by_track = results.header.configuration.track_scenarios()
        _ALREADY_SCORED[results] = {
            name: _score_track(results, scenarios) for name, scenarios in by_track.items()
        }
    return _ALREADY_SCORED[results]


def charged_regrets(results: ResultSet, scenarios: Sequence[str], policy: str) -> list[np.ndarray]:
    """For each scenario, the (runs,) regrets that count for a policy."""
    return [result.run_regret for result in charged_results(results, scenarios, policy)]


def charged_regret_columns(
    results: ResultSet, scenarios: Sequence[str], policies: Sequence[str]
) -> list[np.ndarray]:
    """For each scenario, the (runs, policies) regrets that count."""
    by_policy = [charged_regrets(results, scenarios, policy) for policy in policies]
    return [np.column_stack(columns) for columns in zip(*by_policy, strict=True)]


def score_caution(results: Sequence[Result]) -> str:
    """The caution of a score, from a policy's result in each scenario.

    A score averages a doubtful scenario away, but not if over a quarter of them are. It then takes
    their commonest caution.
    """
    risks = [risk(result) for result in results]
    cautions = [each.caution for each in risks if each.caution]
    if not spoil_a_score(len(cautions), scenarios=len(results)):
        return ""
    return max(cautions, key=cautions.count)


def spoil_a_score(cautions: int, scenarios: int) -> bool:
    """Whether a policy's cautions in so many of the scenarios give its score a caution too."""
    return 4 * cautions > scenarios


def charged_results(results: ResultSet, scenarios: Sequence[str], policy: str) -> list[Result]:
    """What counts for a policy in each scenario: its own result, or else that of going alone."""
    return [results.get(name, policy) or results[name, ALONE] for name in scenarios]


def _score_track(results: ResultSet, scenarios: list[str]) -> Track:
    everyone = results.header.configuration.policies
    why_unranked = unranked(results.header)
    obstacle = _why_nobody_has_a_score(results, scenarios, why_unranked)
    if obstacle:
        return Track(scenarios, [], dict.fromkeys(everyone, obstacle) | why_unranked)

    # In these lists, and in the columns of `regrets`, the policies have the same order.
    policies = [policy for policy in everyone if policy not in why_unranked]
    charged = [charged_results(results, scenarios, policy) for policy in policies]
    regrets = charged_regret_columns(results, scenarios, policies)
    base = charged_regrets(results, scenarios, YARDSTICK)
    scores = bootstrap.regret_ratios(regrets, base)
    cautions = [score_caution(each) for each in charged]

    best_first = sorted(range(len(policies)), key=lambda column: scores[column].mean)
    leader = best_first[0]
    behind = bootstrap.regret_ratios(regrets, [in_scenario[:, leader] for in_scenario in regrets])
    unbeaten = _unbeaten(best_first, regrets, charged, behind)
    top_mark = ""
    if len(policies) > 1:
        top_mark = mark_of_the_unbeaten(len(unbeaten), is_sure=not cautions[leader])

    rows = []
    for column in best_first:
        policy = policies[column]
        ahead = [other for other in scores if other.mean < scores[column].mean]
        row = Score(
            policy=policy,
            rank=1 + len(ahead),
            score=scores[column],
            behind=None if column == leader else behind[column],
            mark=top_mark if column in unbeaten else "",
            caution=cautions[column],
            stuck=stuck_in_all(results.get(name, policy) for name in scenarios),
            ratios=[
                all_regrets[:, column].mean() / base_regrets.mean()
                for all_regrets, base_regrets in zip(regrets, base, strict=True)
            ],
            alone_in=[name for name in scenarios if (name, policy) not in results],
        )
        rows.append(row)
    return Track(scenarios, rows, why_unranked)


def _unbeaten(
    best_first: list[int],
    regrets: list[np.ndarray],
    charged: list[list[Result]],
    ratios_to_the_leader: list[Interval],
) -> set[int]:
    """The policies that none ahead of them beats. Each is known by its column in `regrets`."""
    unbeaten = set(best_first)
    for place, ahead in enumerate(best_first):
        behind = [column for column in best_first[place + 1 :] if column in unbeaten]
        if not behind:
            break
        if place == 0:
            ratios = [ratios_to_the_leader[column] for column in behind]
        else:
            ratios = bootstrap.regret_ratios(
                [in_scenario[:, behind] for in_scenario in regrets],
                [in_scenario[:, ahead] for in_scenario in regrets],
            )
        lead_needed = _ratio_of_unseen_failures(charged[ahead])
        for column, ratio in zip(behind, ratios, strict=True):
            if ratio.low > lead_needed:
                unbeaten.remove(column)
    return unbeaten


def _ratio_of_unseen_failures(results: Sequence[Result]) -> float:
    """The factor by which unseen failures could raise a score, where they would cost most."""
    factors = [1 + risk(result).unseen / (result.mean_regret.mean or 1) for result in results]
    return max(factors) ** (1 / len(results))


def _why_nobody_has_a_score(
    results: ResultSet, scenarios: Sequence[str], unranked_policies: Container[str]
) -> str | None:
    for name in scenarios:
        if (name, YARDSTICK) not in results or ALONE in unranked_policies:
            return f"scores need {YARDSTICK} and {ALONE}, and one of them failed"
        if not results[name, YARDSTICK].run_regret.any():
            return f"{YARDSTICK} has no regret in {name}, so none can be relative to it"
    return None
