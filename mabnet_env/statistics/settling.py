"""About how many runs would turn a lead into a win.

Each function carries the rule that names a winner forward to more runs. It takes the means and
spreads to stay as they were seen, in two or more runs, and leaves room for bad luck.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from mabnet_env.core.digits import place_of
from mabnet_env.results.estimates import Estimate
from mabnet_env.results.result import Result
from mabnet_env.statistics import sequential
from mabnet_env.statistics.scores import spoil_a_score
from mabnet_env.statistics.stuck import FEWEST_RUNS, cost_of_an_unseen_stuck_run

_ROUND_NUMBERS = (10, 15, 20, 30, 50, 70)  # And these times any power of ten.
_CHANCE_WANTED = 0.9  # That the interval of a lead of the size seen will leave out 0.
_STUCK_RUNS_EXPECTED = 3


def most_runs_to_advise(played: int) -> int:
    """The number of runs beyond which advice would be neither practical nor well founded."""
    return max(10_000, 20 * played)


def runs_to_win(leader: Result, margins: Sequence[Estimate]) -> int | None:
    """The runs that should make the leader a scenario's winner, or None if too many are needed.

    Args:
        margins: The paired difference from the leader of each policy that it must still beat.
    """
    played = len(leader.run_regret)
    cost_of_stuck_runs = _STUCK_RUNS_EXPECTED * cost_of_an_unseen_stuck_run(leader)

    def is_enough(runs: int) -> bool:
        if _may_have_a_caution(leader, runs):
            return False
        return all(_low_end(margin, played, runs) > cost_of_stuck_runs / runs for margin in margins)

    return _first_round_number(is_enough, played)


def runs_to_win_a_track(leader: Sequence[Result], ratios: Sequence[Estimate]) -> int | None:
    """The runs of each scenario that should make the leader a track's winner, or None.

    Args:
        leader: Its result in each scenario.
        ratios: The score, relative to the leader's, of each policy that it must still beat.
    """
    played = max(len(result.run_regret) for result in leader)
    log_ratios = [Estimate(*np.log(ratio)) for ratio in ratios]
    relative_cost = max(
        cost_of_an_unseen_stuck_run(result) / (result.mean_regret.mean or 1) for result in leader
    )

    def is_enough(runs: int) -> bool:
        cautions = sum(_may_have_a_caution(result, runs) for result in leader)
        if spoil_a_score(cautions, scenarios=len(leader)):
            return False
        lead_needed = math.log1p(_STUCK_RUNS_EXPECTED * relative_cost / runs) / len(leader)
        return all(_low_end(ratio, played, runs) > lead_needed for ratio in log_ratios)

    return _first_round_number(is_enough, played)


def cap_to_win(leader: Result, rivals: Sequence[Result], policies: int) -> int | None:
    """The cap under which `runs="auto"` should name the leader, or None if it is too high.

    Args:
        rivals: The results of the policies that it must still beat.
        policies: How many policies are ranked.
    """
    most_regret = float(leader.rounds[-1] * np.ptp(leader.means)) or 1.0
    gains = [(rival.run_regret - leader.run_regret) / most_regret for rival in rivals]

    def is_enough(runs: int) -> bool:
        return all(sequential.is_likely_won(each, runs, policies, _CHANCE_WANTED) for each in gains)

    return _first_round_number(is_enough, played=len(leader.run_regret))


def _first_round_number(is_enough: Callable[[int], bool], played: int) -> int | None:
    """The least round number of runs that is enough, or None if it is too many to advise."""
    least = 1.5 * played  # Those played will be among the runs, so a few more would change little.
    most = most_runs_to_advise(played)
    for zeros in range(place_of(most)):
        for number in _ROUND_NUMBERS:
            runs: int = number * 10**zeros
            if least <= runs <= most and is_enough(runs):
                return runs
    return None


def _may_have_a_caution(result: Result, runs: int) -> bool:
    """Whether so many runs might still leave a result with a caution.

    The worst three runs must make up less than half of the regret. They may each be as bad as the
    worst so far, or they may be stuck runs that come on top of the regret seen.
    """
    total_regret = runs * result.mean_regret.mean
    like_the_worst = 3 * result.run_regret.max()
    stuck_runs = _STUCK_RUNS_EXPECTED * cost_of_an_unseen_stuck_run(result)
    return bool(
        runs < FEWEST_RUNS or like_the_worst > total_regret / 2 or stuck_runs > total_regret
    )


def _low_end(lead: Estimate, played: int, runs: int) -> float:
    """What the low end of a lead's interval will probably exceed after so many runs."""
    error_so_far = (lead.mean - lead.low) / special.stdtrit(played - 1, 0.975)
    error = error_so_far * math.sqrt(played / runs)
    errors_to_allow = special.stdtrit(runs - 1, 0.975) + special.ndtri(_CHANCE_WANTED)
    return float(lead.mean - errors_to_allow * error)
