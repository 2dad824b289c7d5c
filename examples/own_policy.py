"""Two short ways to write a fast policy, compared with the paper's. It saves a report in study/.

To rank one on the standard suite: mabnet run standard-v2 --policy own_policy.py:optimist
"""

import numpy as np

from mabnet_env import IndexPolicy, compare, compiled
from mabnet_env.pieces import beta_draw


@compiled
def optimist(observation, width=1.0):
    """Plain NumPy on one agent's observation. It runs without the decorator too, only slower."""
    t = max(observation["round"][0], 1)
    bonus = np.sqrt(np.log(t) / (observation["degree"] * observation["counts"]))
    return np.argmax(observation["estimates"] + width * bonus)


class NeighborlyThompson(IndexPolicy):
    """Thompson sampling that counts each pull once for every neighbour."""

    def index(self, observation, arm):
        n = observation["degree"][0] * observation["counts"][arm]
        z = min(max(observation["estimates"][arm], 0), 1)
        return beta_draw(1 + n * z, 1 + n * (1 - z), self.stream)


if __name__ == "__main__":
    policies = [optimist, NeighborlyThompson, "dec-klucb", "dec-ucb1"]
    results = compare(policies, graph="cycle(n=20)", arms="bernoulli", max_cycles=2000, runs=50)
    print(results)
    print(f"optimist - dec-klucb: {results['optimist'].difference(results['dec-klucb']):.2f}")
    results.save("study", overwrite=True)
