"""RLlib's wrappers, through its own checker. Ray is not started.

It needs `pip install "ray[rllib]"`.
"""

import ray
from ray.rllib.env.wrappers.pettingzoo_env import ParallelPettingZooEnv, PettingZooEnv
from ray.rllib.utils.pre_checks.env import check_multiagent_environments

from mabnet_env import mabnet_v0

for wrapper, make in (
    (ParallelPettingZooEnv, mabnet_v0.parallel_env),
    (PettingZooEnv, mabnet_v0.env),
):
    for form in ("dict", "flat", "features"):
        check_multiagent_environments(wrapper(make(graph="cycle(n=4)", observation=form)))
        print(f"{wrapper.__name__} takes observation={form!r}")
print("Ray was started:", ray.is_initialized())
