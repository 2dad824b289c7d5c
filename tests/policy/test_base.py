"""The methods of `Policy`."""

from dataclasses import dataclass

import pytest

from mabnet_env import MabnetError, Policy, compiled, evaluate, mabnet_v0
from tests.policy.random_policies import SETTING, Panel


def test_for_agent_seeds_them_as_the_benchmark_does():
    env = mabnet_v0.parallel_env(**SETTING)
    observations, _ = env.reset(seed=0, options={"run": 1})
    team = {agent: Panel().for_agent(i, seed=0, run=1) for i, agent in enumerate(env.agents)}
    while env.agents:
        observations, *_, infos = env.step({a: team[a].act(observations[a]) for a in team})
    replayed = [info["regret"] for info in infos.values()]
    assert replayed == evaluate(Panel, runs=2, **SETTING).final_regret[1].tolist()


def test_in_a_loop_of_ones_own_the_horizon_must_be_set():
    class Planner(Policy):
        knows = ("horizon",)

        def act(self, observation):
            return self.horizon - 1

    policy = Planner()
    with pytest.raises(MabnetError, match=r"set policy\.horizon = env\.max_cycles"):
        policy.act({})
    policy.horizon = 3
    assert policy.act({}) == 2


def test_a_policy_that_does_not_ask_may_use_the_name_horizon_as_it_likes():
    @dataclass
    class Planner(Policy):
        horizon: int
        width: float

    assert Planner(5, 0.5).horizon == 5
    assert not hasattr(Policy(), "horizon")


def test_a_users_policy_may_decline_gaussian_arms():
    def first_arm(observation):
        return 0

    first_arm.needs_bounded_rewards = True
    setting = {"graph": "path(n=2)", "arms": "gaussian", "max_cycles": 2}
    why = r"first_arm is made for rewards in \[0, 1\]"
    for policy in (first_arm, ["random", first_arm], compiled(first_arm)):
        with pytest.raises(MabnetError, match=why):
            evaluate(policy, **setting)
    observations, _ = mabnet_v0.parallel_env(**setting).reset(seed=0)
    with pytest.raises(MabnetError, match=why):
        compiled(first_arm)(observations["agent_0"])
    assert evaluate(first_arm, **setting | {"arms": [0.5]}).mean_regret.mean == 0
