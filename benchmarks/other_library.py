"""Single-agent UCB1 against MABWiser's, pull by pull. It needs `pip install mabwiser`."""

from functools import partial

import numpy as np
from mabwiser.mab import MAB, LearningPolicy
from measuring import best_times, heading, row

from mabnet_env import evaluate

MEANS = np.array([0.6, 0.5, 0.4, 0.3, 0.2])
ROUNDS = 10_000


def with_mabwiser() -> None:
    rng = np.random.default_rng(0)
    arms = list(range(len(MEANS)))
    bandit = MAB(arms, LearningPolicy.UCB1(alpha=1))
    bandit.fit(arms, (rng.random(len(arms)) < MEANS).astype(int))
    for _ in range(ROUNDS):
        arm = bandit.predict()
        bandit.partial_fit([arm], [int(rng.random() < MEANS[arm])])


if __name__ == "__main__":
    heading()
    ours = partial(
        evaluate, "ucb1", graph="empty(n=1)", arms=MEANS, max_cycles=ROUNDS, progress=False
    )
    works = {
        "theirs": with_mabwiser,
        "one": partial(ours, runs=1),
        "many": partial(ours, runs=1000),
    }
    times = best_times(works)
    row("MABWiser", times["theirs"] / ROUNDS * 1e6, "µs a pull")
    row("mabnet, one run", times["theirs"] / times["one"], "x its speed")
    row("mabnet, 1,000 runs", 1000 * times["theirs"] / times["many"], "x its speed")
