"""The PettingZoo env against MPE2, and the environment's share of PPO's rollouts."""

import time
from collections.abc import Callable
from typing import Any

import torch
from measuring import best_times, heading, row
from mpe2 import simple_spread_v4
from stable_baselines3 import PPO

from mabnet_env import mabnet_v0
from mabnet_env.sb3 import SymmetricPolicy, make_vec_env
from policies import DecentralizedKLUCB

OUR_STEPS = 200
MPE2_STEPS = 3


def stepping(env: Any, steps: int, policy: Any = None) -> Callable[[], None]:
    """Each call plays the next few rounds of one episode."""
    observations, _ = env.reset(seed=0)

    def work() -> None:
        nonlocal observations
        actions = dict.fromkeys(env.agents, 0)
        for _ in range(steps):
            if policy:
                actions = {agent: policy.act(observations[agent]) for agent in env.agents}
            observations, *_ = env.step(actions)

    return work


def environment_share(network: Any, features: bool) -> float:
    """Percent of the time of collecting rollouts, resets included. Updates are left out."""
    env = make_vec_env(24, features=features, graph="gnp(n=10)", arms="random(n=5)", max_cycles=200)
    model = PPO(network, env, n_steps=200, batch_size=2000, seed=0)
    spent = {"step": 0.0, "collect_rollouts": 0.0}

    def timed(owner: Any, name: str) -> None:
        """Makes a method add its time to `spent`."""
        method = getattr(owner, name)

        def call(*arguments: Any, **keywords: Any) -> Any:
            start = time.perf_counter()
            result = method(*arguments, **keywords)
            spent[name] += time.perf_counter() - start
            return result

        setattr(owner, name, call)

    model.learn(1)  # One rollout, which compiles.
    timed(env, "step")
    timed(model, "collect_rollouts")
    model.learn(5 * model.n_steps * env.num_envs)  # Five rollouts.
    return 100 * spent["step"] / spent["collect_rollouts"]


if __name__ == "__main__":
    heading()
    works = {
        "mpe2": stepping(simple_spread_v4.parallel_env(N=20, max_cycles=1000), MPE2_STEPS),
        "step": stepping(mabnet_v0.parallel_env(), OUR_STEPS),
        "loop": stepping(mabnet_v0.parallel_env(), OUR_STEPS, DecentralizedKLUCB(seed=0)),
    }
    times = best_times(works, repeats=50)
    our_step = times["step"] / OUR_STEPS
    their_step = times["mpe2"] / MPE2_STEPS
    row("parallel_env().step", our_step * 1e6, "µs")
    row("agent-steps a second", their_step / our_step, "x MPE2", at_least=110)
    row("the README's loop", times["loop"] / times["step"], "x stepping", at_most=2)
    torch.set_num_threads(1)
    on_dicts = environment_share("MultiInputPolicy", features=False)
    row("PPO rollouts, dicts", on_dicts, "% env", at_most=20)
    on_features = environment_share(SymmetricPolicy, features=True)
    row("PPO rollouts, features", on_features, "% env", at_most=20)
