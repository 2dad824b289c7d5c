"""Cooperative bandits on a network: N agents face the same M arms and hear their neighbours.

`parallel_env()` is the PettingZoo parallel environment, and `env()` lets the agents act in turn.
`help(parallel_env)` lists the settings that both take.

The action is `Discrete(M)`. By default the observation is a `Dict` of float32 `Box`es:

| Key                                 | Shape                 | Meaning                            |
|-------------------------------------|-----------------------|------------------------------------|
| `counts`, `sample_means`            | (M,)                  | own n and x-bar                    |
| `last_arm`                          | (M,)                  | one-hot, zeros at reset            |
| `last_reward`, `round`, `active`    | (1,)                  |                                    |
| `degree`, `directed`                | (1,)                  | `degree` counts the agent itself   |
| `reward_sd`                         | (1,)                  | sigma, on Gaussian arms only       |
| `messages`                          | (slots, message size) | heard in the round just played     |
| `neighbor_mask`, `neighbor_weights` | (slots,)              | filled slots; their mixing weights |
| `estimates`, `max_counts`           | (M,)                  | z and m, under consensus           |

Each agent's info holds `regret`, its cumulative pseudo-regret.
"""

from mabnet_env.envs.aec import NetworkBanditAECEnv
from mabnet_env.envs.parallel import NetworkBanditEnv

parallel_env = NetworkBanditEnv
# The turn-based class checks actions and the order of calls itself, so it needs no wrappers.
env = raw_env = NetworkBanditAECEnv

__all__ = ["env", "parallel_env", "raw_env"]
