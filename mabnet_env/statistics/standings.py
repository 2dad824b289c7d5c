"""The ranking of the policies in one scenario, which the tables and the report share."""

from typing import NamedTuple

from mabnet_env.protocols.own import ALL_SAMPLES
from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import PairRecord
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics.stuck import risk

# The marks that a policy may have in a ranking. One that another policy beats has none.
WINNER = "winner"
TIE = "tie"
CONTENDER = "contender"
CENTRALISED = "centralised"

_OUTCOME_OF_A_MARK = {WINNER: "wins", TIE: "ties", CONTENDER: "contends", "": "loses"}


class Standing(NamedTuple):
    """A policy's row in the ranking of a scenario.

    Attributes:
        behind: Its paired difference from the leader, or None if it is the leader.
        mark: CENTRALISED, "" if another policy beats it, or else what `mark_of_the_unbeaten` gives.
        caution: Why its mean regret cannot be taken at its word, or "".
    """

    policy: str
    result: Result
    behind: Estimate | None
    record: PairRecord
    mark: str
    caution: str


class Duel(NamedTuple):
    """How one policy fares against the other ranked policies of a scenario.

    Attributes:
        place: Its place by mean regret, from 1.
        rival: The best of the others.
        difference: Its regret minus the rival's, paired run by run.
        outcome: "wins", "ties", "contends" or "loses". A policy does not yet lose to one that has
            a caution, unless a winner is named.
        beats, beaten_by: The policies that it beats, and those that beat it.
        loses_to: The policies that beat it, and have no caution.
    """

    standing: Standing
    place: int
    rival: str
    difference: Estimate
    outcome: str
    beats: list[str]
    beaten_by: list[str]
    loses_to: list[str]


def is_centralised(record: PairRecord) -> bool:
    """Whether the policy is told every agent's samples. Such a policy is never ranked."""
    return ALL_SAMPLES in record.knows


def beats(first: Result, second: Result) -> bool:
    """Whether the first's lead outlasts both its interval and the first's unseen failures."""
    lead = -first.difference(second).high
    return lead > 0 and lead > risk(first).unseen


def ranking(results: ResultSet, scenario: str) -> list[Standing]:
    """The policies that ran in a scenario, by mean regret, but with centralised ones last."""
    records = results.header.done_in(scenario)
    by_policy = {record.policy: results[scenario, record.policy] for record in records}
    records.sort(key=lambda each: (is_centralised(each), by_policy[each.policy].mean_regret.mean))
    rivals = {each.policy: by_policy[each.policy] for each in records if not is_centralised(each)}
    marks = _marks(rivals, results.header.scenarios[scenario].contenders)

    standings: list[Standing] = []
    for record in records:
        result = by_policy[record.policy]
        standing = Standing(
            policy=record.policy,
            result=result,
            behind=result.difference(standings[0].result) if standings else None,
            record=record,
            mark=CENTRALISED if is_centralised(record) else marks.get(record.policy, ""),
            caution=risk(result).caution,
        )
        standings.append(standing)
    return standings


def _marks(rivals: dict[str, Result], contenders: list[str] | None) -> dict[str, str]:
    """The mark of each policy that nobody beats. `rivals` are best first."""
    if len(rivals) < 2:
        return {}
    if contenders is not None:
        # After `runs="auto"`, only the test that stopped the runs may say who is out.
        mark = mark_of_the_unbeaten(len(contenders), is_sure=len(contenders) == 1)
        return dict.fromkeys(contenders, mark)

    best_first = list(rivals.values())
    unbeaten = []
    for place, (policy, result) in enumerate(rivals.items()):
        if not any(beats(ahead, result) for ahead in best_first[:place]):
            unbeaten.append(policy)
    mark = mark_of_the_unbeaten(len(unbeaten), is_sure=not risk(best_first[0]).caution)
    return dict.fromkeys(unbeaten, mark)


def mark_of_the_unbeaten(count: int, is_sure: bool) -> str:
    """The mark of the policies that nobody beats. If the leader is in doubt, they only contend."""
    if not is_sure:
        return CONTENDER
    return TIE if count > 1 else WINNER


def ranked(standings: list[Standing]) -> list[Standing]:
    """The standings without those of centralised policies."""
    return [standing for standing in standings if standing.mark != CENTRALISED]


def duel(standings: list[Standing], policy: str) -> Duel | None:
    """How a policy fares in a scenario. It is None unless the policy and another are ranked."""
    rows = ranked(standings)
    own = next((row for row in rows if row.policy == policy), None)
    others = [row for row in rows if row.policy != policy]
    if own is None or not others:
        return None
    own_regret = own.result.mean_regret.mean
    ahead = [row for row in others if row.result.mean_regret.mean < own_regret]
    rival = others[0]
    beaten_by = [row for row in others if beats(row.result, own.result)]
    loses_to = [row.policy for row in beaten_by if not row.caution]
    outcome = _OUTCOME_OF_A_MARK[own.mark]
    if outcome == "loses" and not loses_to and rival.mark != WINNER:
        outcome = "contends"
    return Duel(
        standing=own,
        place=1 + len(ahead),
        rival=rival.policy,
        difference=own.result.difference(rival.result),
        outcome=outcome,
        beats=[row.policy for row in others if beats(own.result, row.result)],
        beaten_by=[row.policy for row in beaten_by],
        loses_to=loses_to,
    )


def duels(rankings: dict[str, list[Standing]], policy: str) -> dict[str, Duel]:
    """A policy's duel in each scenario where it has one. `rankings` is by scenario."""
    found = {scenario: duel(standings, policy) for scenario, standings in rankings.items()}
    return {scenario: each for scenario, each in found.items() if each is not None}


def yes_or_no(declared: bool | None) -> str:
    """A declaration such as `reveals_rewards`, in a word."""
    if declared is None:
        return "undeclared"
    return "yes" if declared else "no"
