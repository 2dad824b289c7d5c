"""Who leads a ranking, what keeps that policy from winning, and how many runs would settle it.

Nothing here decides who wins. It explains the marks that `standings` and `scores` have given.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import Header
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics import settling
from mabnet_env.statistics.scores import Score, Track, charged_results
from mabnet_env.statistics.standings import CONTENDER, TIE, WINNER, Standing, ranked
from mabnet_env.statistics.stuck import DOMINATED, FEWEST_RUNS

Row = TypeVar("Row", Standing, Score)


class Doubt(Enum):
    """Why a leader is not the winner. Where several reasons hold, the first of these is given."""

    IDENTICAL = auto()  # A rival has just the same regret.
    ONE_RUN = auto()
    CHANCE = auto()  # The interval of its lead does not leave out 0.
    CAP = auto()  # `runs="auto"` reached its cap first.
    UNDER_TEN_RUNS = auto()
    BAD_RUNS = auto()  # A few runs dominate its mean.
    STUCK_RUNS = auto()  # It explores little, and may stick more often than these runs show.


class Lead(NamedTuple):
    """The lead of the best policy in a scenario, or on a track.

    Attributes:
        rivals: The policies that the doubt is about, best first, or else the runner-up.
        also_unbeaten: The other policies that nobody beats.
        margin: How far the first rival is behind: a paired difference, or on a track a ratio.
        doubt: Why the leader is not the winner, or None if it is.
        runs: The runs that were played. On a track, it is the most of any scenario.
        runs_needed: About how many would settle it. It is None if no sensible number would, if
            there is no doubt, or after one run, which shows no spread to go by.
        is_auto: Whether the runs were played under `runs="auto"`. `runs_needed` is then a cap.
    """

    policy: str
    rivals: list[str]
    also_unbeaten: list[str]
    margin: Estimate
    doubt: Doubt | None
    runs: int
    runs_needed: int | None = None
    is_auto: bool = False


def scenario_lead(header: Header, scenario: str, standings: Sequence[Standing]) -> Lead | None:
    """The lead in a scenario. It is None unless two policies are ranked."""
    rows = ranked(list(standings))
    if len(rows) < 2:
        return None
    is_auto = header.scenarios[scenario].contenders is not None
    lead = _lead(rows, header.runs_played(scenario), is_auto)
    if lead.doubt is None or lead.runs == 1:
        return lead
    leader = rows[0].result
    rivals = [row.result for row in rivals_of_the_leader(rows)]
    if is_auto:
        return lead._replace(runs_needed=settling.cap_to_win(leader, rivals, len(rows)))
    margins = [rival.difference(leader) for rival in rivals]
    return lead._replace(runs_needed=settling.runs_to_win(leader, margins))


def track_lead(results: ResultSet, track: Track) -> Lead | None:
    """The lead on a track. It is None unless two policies have a score."""
    if len(track.scores) < 2:
        return None
    runs = max(results.header.runs_played(name) for name in track.scenarios)
    lead = _lead(track.scores, runs, is_auto=False)
    if lead.doubt is None or lead.runs == 1:
        return lead
    leader = charged_results(results, track.scenarios, lead.policy)
    ratios = [_margin(row) for row in rivals_of_the_leader(track.scores)]
    return lead._replace(runs_needed=settling.runs_to_win_a_track(leader, ratios))


def rivals_of_the_leader(rows: Sequence[Row]) -> list[Row]:
    """The policies that the leader must still beat. If there are none, it is the runner-up."""
    return _unbeaten_followers(rows) or [rows[1]]


def level_with_the_leader(rows: Sequence[Row]) -> list[Row]:
    """The unbeaten policies whose distance from the leader may be chance."""
    level = []
    for row in _unbeaten_followers(rows):
        if _is_identical(row) or _margin(row).low <= _margin_of_equals(row):
            level.append(row)
    return level


def _lead(rows: Sequence[Row], runs: int, is_auto: bool) -> Lead:
    """A lead, as yet without the runs needed. `rows` are two or more ranked ones, best first."""
    leader = rows[0]
    level = level_with_the_leader(rows)
    identical = [row for row in level if _is_identical(row)]
    rivals = identical or level or rivals_of_the_leader(rows)
    if leader.mark == WINNER:
        doubt = None
    elif identical:
        doubt = Doubt.IDENTICAL
    elif runs == 1:
        doubt = Doubt.ONE_RUN
    elif level:
        doubt = Doubt.CHANCE
    elif is_auto:
        doubt = Doubt.CAP
    elif runs < FEWEST_RUNS:
        doubt = Doubt.UNDER_TEN_RUNS
    elif leader.caution == DOMINATED:
        doubt = Doubt.BAD_RUNS
    else:
        doubt = Doubt.STUCK_RUNS
    names = [row.policy for row in rivals]
    return Lead(
        policy=leader.policy,
        rivals=names,
        also_unbeaten=[row.policy for row in _unbeaten_followers(rows) if row.policy not in names],
        margin=_margin(rivals[0]),
        doubt=doubt,
        runs=runs,
        is_auto=is_auto,
    )


def _unbeaten_followers(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows[1:] if row.mark in (TIE, CONTENDER)]


def _margin(row: Standing | Score) -> Estimate:
    assert row.behind is not None  # Only the leader is behind nobody.
    return row.behind


def _margin_of_equals(row: Standing | Score) -> float:
    """The margin between equal policies: a ratio of 1, or a difference of 0."""
    return 1.0 if isinstance(row, Score) else 0.0


def _is_identical(row: Standing | Score) -> bool:
    """Whether a policy had the leader's regret in every run. One run leaves the interval NaN."""
    known = [number for number in _margin(row) if not math.isnan(number)]
    return all(math.isclose(number, _margin_of_equals(row)) for number in known)
