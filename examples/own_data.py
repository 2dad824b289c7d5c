"""A network and a click log from pandas, which is the way in for any format."""

import numpy as np
import pandas as pd

from mabnet_env import compare, read_arms

# Made up here. Yours could come from pd.read_excel or pd.read_parquet.
links = pd.DataFrame({"from": ["Hall", "Gym", "Lab", "Lab"], "to": ["Gym", "Lab", "Hall", "Shop"]})
paid = np.random.default_rng(0).random((500, 3)) < [0.1, 0.3, 0.2]
clicks = read_arms(pd.DataFrame(paid, columns=["Ad 1", "Ad 2", "Ad 3"]))
print(clicks.summary)


def undecided(observation):
    """It waits for a difference that never comes, so the time limit stops it."""
    while np.ptp(observation["counts"]) == 0:
        pass


policies = ["push-thompson", "thompson", undecided]
print(compare(policies, graph=links, arms=clicks, max_cycles=1000, runs=100, time_limit=5))
