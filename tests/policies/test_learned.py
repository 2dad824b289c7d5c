"""The shipped learned policies."""

import pytest

from mabnet_env import MabnetError, MabnetWarning, compare, evaluate, mabnet_v0, make_policy


@pytest.mark.slow
def test_the_shipped_policies_beat_their_rivals():
    setting = {"graph": "gnp(n=10, p=0.5)", "arms": "random(n=5)", "max_cycles": 1000, "runs": 500}
    ppo = evaluate("ppo", **setting)
    for rival in ("greedy", "dec-ucb1", "dec-klucb"):
        assert ppo.difference(evaluate(rival, **setting)).high < 0
    assert evaluate("dqn", **setting).difference(evaluate("ucb1", **setting)).high < 0


@pytest.mark.parametrize("name", ["ppo", "dqn", "ppo-robust"])
def test_they_cannot_run_on_gaussian_arms(name):
    setting = {"graph": "path(n=2)", "arms": "gaussian(means=[0.6, 0.4], sd=0.01)", "max_cycles": 2}
    why = r"made for rewards in \[0, 1\]"
    with pytest.raises(MabnetError, match=f"^{name} is {why}"):
        evaluate(name, **setting)
    with pytest.warns(MabnetWarning, match=why):
        results = compare([name, "random"], runs=1, **setting)
    assert [pair["status"] for pair in results.header["pairs"]] == ["cannot run", "done"]

    policy = make_policy(name)
    observations, _ = mabnet_v0.parallel_env(protocol=policy.protocol, **setting).reset(seed=0)
    with pytest.raises(MabnetError, match=why):
        policy.act(observations["agent_0"])
    with pytest.raises(MabnetError, match=why):
        policy.act_batch({key: values[None] for key, values in observations["agent_0"].items()})
