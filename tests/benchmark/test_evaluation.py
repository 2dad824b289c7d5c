"""`evaluate` and `compare`."""

import random

import numpy as np
import pytest

from mabnet_env import (
    MabnetError,
    Policy,
    PolicyError,
    compare,
    evaluate,
    mabnet_v0,
    make_policy,
)
from tests.benchmark.small_ring import SMALL_RING, first
from tests.built_in import BUILT_IN
from tests.helpers import SMALL_SCENARIO, assert_same_result


def broken(observation):
    return 1 // 0


@pytest.mark.parametrize("options", [{}, {"workers": 2, "batch_size": 1}])
def test_each_result_is_the_one_that_evaluate_gives(options):
    team = ["ucb1", first, "ucb1", "dec-ucb1"]
    results = compare([first, "dec-thompson", team], seed=5, **SMALL_RING, **options)
    names = ["first", "dec-thompson", "ucb1 + first + dec-ucb1"]
    assert list(results) == [("cycle(n=4)", name) for name in names]
    for name, policy in zip(names, [first, "dec-thompson", team], strict=True):
        assert_same_result(results[name], evaluate(policy, seed=5, **SMALL_RING))


def test_the_bar_can_be_turned_off(capsys):
    for progress in (True, False):
        compare(["ucb1"], progress=progress, **SMALL_RING)
        assert ("100%" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    ("progress", "is_long", "has_bar"),
    [(None, False, False), (None, True, True), (True, False, True), (False, True, False)],
)
def test_evaluate_shows_a_bar_on_long_work(progress, is_long, has_bar, capsys, monkeypatch):
    monkeypatch.setattr("mabnet_env.display.progress._SECONDS_OF_LONG_WORK", 0 if is_long else 99)
    evaluate("ucb1", progress=progress, **SMALL_RING)
    assert ("100%" in capsys.readouterr().err) == has_bar


def test_a_failure_costs_the_others_nothing():
    with pytest.warns(UserWarning) as warned:
        results = compare(
            [broken, "dec-thompson", "ucb1"], **SMALL_RING | {"graph": "cycle(n=4, directed=True)"}
        )
    assert [policy for _, policy in results] == ["ucb1"]
    assert "return 1 // 0" in str(warned[0].message)
    assert "broken failed" in str(results)
    assert "dec-thompson cannot run" in str(results)
    assert results.to_pandas()["mean_regret"].dtype == float
    with pytest.raises(PolicyError, match="ZeroDivisionError"):
        compare([broken], **SMALL_RING)


@pytest.mark.parametrize(
    ("policies", "arguments", "cause"),
    [
        ("ucb1", {}, "a dict or list"),
        ({}, {}, "a dict or list"),
        ([first, first], {}, "listed twice"),
        (["ucb1"], {"rounds": 5}, "unknown environment argument"),
        (["ucb1"], {"runs": 0}, "runs must be at least 1"),
    ],
)
def test_bad_arguments(policies, arguments, cause):
    with pytest.raises(MabnetError, match=cause):
        compare(policies, **arguments)


ROUGH = {
    **SMALL_SCENARIO,
    "arms": "random(n=3)",
    "link_failure": 0.2,
    "start_rounds": [0, 4, 0, 9, 0],
}


ROUGHER = {
    **ROUGH,
    "latency": (0, 3),
    "message_loss": 0.3,
    "schedule": "gossip",
    "faulty": 1,
    "stop_rounds": [None, 30, 12, None, None],
}


def explores(observation, rng):
    return rng.integers(len(observation["counts"]))


@pytest.mark.parametrize("setting", [ROUGH, ROUGHER], ids=["rough", "rougher"])
@pytest.mark.parametrize("policy", [*BUILT_IN, "push-thompson(trigger=0.2)", explores])
def test_results_do_not_depend_on_batches_or_workers(policy, setting):
    whole = evaluate(policy, runs=7, **setting)
    assert_same_result(whole, evaluate(policy, runs=7, batch_size=1, **setting))
    assert_same_result(whole, evaluate(policy, runs=7, batch_size=3, workers=2, **setting))
    np.testing.assert_array_equal(
        whole.final_regret[:2], evaluate(policy, runs=2, **setting).final_regret
    )


@pytest.mark.parametrize("setting", [ROUGH, ROUGHER], ids=["rough", "rougher"])
@pytest.mark.parametrize("spec", BUILT_IN)
def test_the_pettingzoo_loop_replays_the_batch(spec, setting):
    policy = make_policy(spec)
    policy.n_agents = 5
    env = mabnet_v0.parallel_env(protocol=policy.protocol, shuffle_arms=True, **setting)
    team = {f"agent_{i}": policy.for_agent(i, seed=4, run=2) for i in range(5)}
    observations, infos = env.reset(seed=4, options={"run": 2})
    curve = [[0.0] * 5]
    while env.agents:
        observations, _, _, _, infos = env.step({a: team[a].act(observations[a]) for a in team})
        curve.append([info["regret"] for info in infos.values()])
    result = evaluate(spec, runs=3, seed=4, **setting)
    np.testing.assert_array_equal(result.agent_curves[2], np.float32(curve))
    np.testing.assert_array_equal(result.final_regret[2], curve[-1])


def test_warnings_come_once():
    with pytest.warns(UserWarning, match="no theorem") as warned:
        evaluate("dec-klucb", graph="cycle(directed=True)", max_cycles=5, runs=4, batch_size=1)
    assert len(warned) == 1
    with pytest.warns(UserWarning, match="global random generator"):
        evaluate(lambda _: random.randrange(2), runs=1, **SMALL_SCENARIO)


class BadBatch(Policy):
    def __init__(self, arms):
        self.arms = arms

    def act_batch(self, observations):
        return np.array(self.arms)


@pytest.mark.parametrize(
    ("policy", "arguments", "cause"),
    [
        (lambda _: 5, {}, "run 0, agent_0, round 1: arm 5 is out of range"),
        (lambda _: None, {}, "must be an integer, not None"),
        (lambda o: o["estimate"], {}, "an observation has counts"),
        (BadBatch([0, 0, 0, -1]), {}, "run 1, agent_1, round 1: arm -1"),
        (BadBatch([0.5] * 4), {}, "must return 4 integers"),
        (BadBatch([0]), {}, "must return 4 integers"),
        ("dec-klcub", {}, "did you mean 'dec-klucb'"),
        ("dec-ucb1(betta=1)", {}, "did you mean 'beta'"),
        ("dec-ucb1(beta=-1)", {}, "beta must be"),
        ("dec-ucb1", {"protocol": "totals"}, "needs protocol 'consensus', not 'totals'"),
        ("census-thompson(k=8)", {"protocol": "census"}, "with {'k': 8}"),
        (["dec-ucb1", "ucb-network"], {}, "needs protocol"),
        (["ucb1"] * 3, {}, "3 policies for 2 agents"),
        (42, {}, "is not a policy"),
        ({"mine": "ucb1"}, {}, "use compare"),
        ("ucb1", {"seed": -1}, "seed must be at least 0"),
        ("ucb1", {"run": 3}, "unknown environment argument 'run'"),
    ],
)
def test_bad_policies(policy, arguments, cause):
    with pytest.raises(MabnetError, match=cause):
        evaluate(policy, graph="path(n=2)", runs=2, **arguments)
