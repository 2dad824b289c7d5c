"""Write a policy yourself. It is any function from an observation to an arm.

To rank it against others: mabnet run --policy 02_write_a_policy.py:explore_first --policy ucb1
"""

from functools import partial

import numpy as np

from mabnet_env import evaluate


def explore_first(observation, rng, pulls=30):
    """Try each arm `pulls` times, then stay with the leader for as long as it has the most wins.

    Naming an argument `rng` gets this agent its own seeded generator.
    """
    counts = observation["counts"]
    if counts.min() < pulls:
        return rng.choice(np.flatnonzero(counts < pulls))
    return np.argmax(counts * observation["sample_means"])


if __name__ == "__main__":
    setting = {"graph": "empty(n=1)", "arms": [0.7, 0.5, 0.3], "max_cycles": 1000, "runs": 100}
    patient = evaluate(explore_first, **setting)
    hasty = evaluate(partial(explore_first, pulls=1), **setting)
    print("30 pulls of each arm:", patient.mean_regret)
    print("one pull of each arm:", hasty.mean_regret)
    # Both met the same instances, so their difference is taken run by run.
    print("difference:", patient.difference(hasty))
