"""Whether standard-v2 orders the built-in policies alike on three seeds, and resists a shortcut."""

import itertools

import numpy as np
from leaderboard import STANDARD, arguments, markdown, play
from scipy import stats

from mabnet_env import Comparison, compiled, evaluate
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.results.header import MAIN
from mabnet_env.statistics.bootstrap import regret_ratios
from mabnet_env.statistics.scores import YARDSTICK, charged_regrets, score_tracks

SEEDS = (0, 1, 2)
SHOWN = ("push-thompson", "ppo-robust", "greedy")


@compiled
def remembered(observation):
    """It knows that one mean is above 0.55, as in most of standard-v1."""
    return np.argmax(observation["counts"] * (observation["estimates"] - 0.55))


def shortcut_score(comparison: Comparison):
    """The score that `remembered` gets in the scenarios of the main track."""
    results = as_result_set(comparison)
    scenarios = score_tracks(results)[MAIN].scenarios
    settings = comparison.header["configuration"]["scenarios"]
    played = [evaluate(remembered, **arguments(settings[name])) for name in scenarios]
    regrets = [result.run_regret[:, None] for result in played]
    (score,) = regret_ratios(regrets, charged_regrets(results, scenarios, YARDSTICK))
    return score


def kendall_tau(scores: dict, other_scores: dict) -> float:
    """How alike two sets of scores order the policies, from -1 to 1."""
    means = [scores[policy].mean for policy in scores]
    other_means = [other_scores[policy].mean for policy in scores]
    return stats.kendalltau(means, other_means).statistic


if __name__ == "__main__":
    scores_by_seed = {}
    rows = [["seed", "first", *(f"`{name}`" for name in SHOWN), "the one-liner"]]
    for seed in SEEDS:
        comparison = play(STANDARD, seed)
        scores = comparison.scores()  # The best comes first.
        scores_by_seed[seed] = scores
        winner = next(iter(scores))
        shown = [str(scores[name]) for name in SHOWN]
        rows.append([str(seed), f"`{winner}`", *shown, str(shortcut_score(comparison))])
    print(markdown(rows))
    for first, second in itertools.combinations(SEEDS, 2):
        tau = kendall_tau(scores_by_seed[first], scores_by_seed[second])
        print(f"Kendall's tau between seeds {first} and {second}: {tau:.3f}")
