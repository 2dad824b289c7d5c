"""Tune a policy's parameter on one seed, and report its regret on another."""

import numpy as np

from mabnet_env import compare, compiled

SETTING = {"graph": "cycle(n=5)", "arms": "bernoulli", "max_cycles": 5000, "runs": 200}
TUNING_SEED = 1
REPORTING_SEED = 2
WIDTHS = [0.01, 0.03, 0.1, 0.3, 1]


@compiled
def optimist(observation, width=1.0):
    t = max(observation["round"][0], 1)
    bonus = np.sqrt(width * np.log(t) / observation["counts"])
    return np.argmax(observation["estimates"] + bonus)


tuning = compare([optimist], sweep={"policy.width": WIDTHS}, seed=TUNING_SEED, **SETTING)
tuning.plot("tuning.png", x="policy.width")
regrets = {width: tuning[{"policy.width": width}, "optimist"].mean_regret for width in WIDTHS}
best_width = min(WIDTHS, key=lambda width: regrets[width].mean)
print(f"Width {best_width} was best in tuning, with regret {regrets[best_width]}.")

# These runs had no part in the choice, so their regret is the one to report.
chosen = {"policy.width": [best_width]}
print(compare([optimist, "dec-klucb"], sweep=chosen, seed=REPORTING_SEED, **SETTING))
