"""A compiled policy's `act` and `act_batch`, in a user's own loop."""

import copy

import numpy as np
import pytest

from mabnet_env import MabnetError, compiled, evaluate, mabnet_v0, make_policy
from mabnet_env.core.errors import MabnetWarning
from tests.compiler.sample_policies import Sticky, every_key, forgetful, gambler, talker
from tests.engine.misshapen_arrays import CONSENSUS_READERS, MISSHAPEN


@pytest.mark.parametrize("policy", [every_key, gambler, forgetful, talker, Sticky])
def test_the_pettingzoo_loop_replays_the_benchmark(policy):
    setting = {"graph": "gnp(n=5)", "arms": "beta", "max_cycles": 40, "pad_neighbors": False}
    one = compiled(policy)() if policy is Sticky else compiled(policy)
    env = mabnet_v0.parallel_env(protocol=one.protocol or "consensus", shuffle_arms=True, **setting)
    observations, infos = env.reset(seed=3)
    team = {agent: one.for_agent(i, seed=3) for i, agent in enumerate(env.agents)}
    while env.agents:
        team = copy.deepcopy(team) if observations["agent_0"]["round"] == 20 else team
        observations, _, _, _, infos = env.step({a: team[a].act(observations[a]) for a in team})
    expected = evaluate(policy, runs=1, seed=3, **setting).final_regret[0]
    assert [info["regret"] for info in infos.values()] == expected.tolist()


@pytest.mark.parametrize("spec", CONSENSUS_READERS)
@pytest.mark.parametrize("key", ["counts", "estimates", "max_counts", "round", "degree"])
def test_shapes_of_a_hand_made_batch_are_checked(spec, key):
    observation = mabnet_v0.parallel_env().reset(seed=0)[0]["agent_0"]
    batch = {name: np.stack([values] * 3) for name, values in observation.items()}
    policy = make_policy(spec)
    assert len(policy.act_batch(batch)) == 3
    for fault in ("wider", "narrower", "fewer rows", "more rows", "flat", "three axes"):
        with pytest.raises(MabnetError, match="shape"):
            policy.act_batch(batch | {key: MISSHAPEN[fault](batch[key])})


def test_a_repeated_call_sees_every_change(seen):
    policy = make_policy("dec-ucb1(beta=0)")
    uneven = {"round": [9], "counts": [1, 4, 4, 4, 4], "estimates": [0, 1, 0, 0, 0]}
    uneven = seen | {key: np.float32(values) for key, values in uneven.items()}
    assert [policy.act(uneven), policy.act(uneven)] == [1, 1]
    assert policy.act(uneven | {"estimates": np.float64([0, 0, 1, 0, 0])}) == 2
    assert policy.act(uneven | {"estimates": np.int32([0, 0, 0, 1, 0])}) == 3
    assert policy.act(uneven | {"estimates": np.float32([1, 0, 0, 0, 0])[::-1]}) == 4
    for misshapen in (np.zeros(1, np.float32), np.zeros((1, 5), np.float32)):
        with pytest.raises(MabnetError, match="shape"):
            policy.act(uneven | {"estimates": misshapen})
    policy.beta = 100
    assert policy.act(uneven) == 0


def test_a_repeated_call_still_warns_of_a_directed_graph(seen):
    policy = make_policy("dec-klucb")
    policy.act(seen)
    with pytest.warns(MabnetWarning, match="directed"):
        policy.act(seen | {"directed": np.float32([1])})
