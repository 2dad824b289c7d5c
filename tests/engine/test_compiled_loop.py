"""Many rounds in compiled code leave the engine as single steps do."""

import copy
from functools import partial
from unittest import mock

import numpy as np
import pytest

from mabnet_env import PolicyError, compiled, evaluate
from mabnet_env.agents.team import Team
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations
from mabnet_env.protocols import PROTOCOLS
from tests.compiler.sample_policies import ROUGH
from tests.helpers import assert_same_result, random_graph, real_links

# For each protocol, a policy that reads what it shows.
READERS = {
    "consensus": "dec-ucb1",
    "totals": "dec-thompson",
    "census": "census-thompson",
    "push-sum": "push-thompson",
    "samples": "ucb-network",
    "pooled": "pooled-thompson",
    "none": "ucb1",
    "free": "ucb1",
}


@compiled
def eavesdropper(observation):
    """Its arm is a checksum of its slots. It scribbles on them, which no later round may see."""
    messages = observation["messages"]
    checksum = 0.0
    for slot in range(len(messages)):
        checksum += (slot + 1) * observation["neighbor_mask"][slot]
        checksum += (slot + 2) * observation["neighbor_weights"][slot]
        observation["neighbor_mask"][slot] = 5.0
        observation["neighbor_weights"][slot] = 5.0
        for column in range(messages.shape[1]):
            checksum += (slot + column + 1) * messages[slot, column]
            messages[slot, column] = 5.0
    return int(1000 * abs(checksum)) % len(observation["counts"])


@compiled
def gossip(observation, gain=1.0):
    """It passes on its sample means, and pulls the arm that its neighbours think most of."""
    message = observation["sample_means"]
    best_arm = 0
    best_total = 0.0
    for arm in range(len(message)):
        message[arm] *= gain if observation["round"][0] == 3 else 1.0
        total = 0.0
        for slot in range(len(observation["messages"])):
            total += observation["messages"][slot, arm]
        total /= 1 + observation["counts"][arm]
        if total > best_total:
            best_arm, best_total = arm, total
    return {"arm": best_arm, "message": message}


@pytest.mark.parametrize("arms", [3, 8, 11])
@pytest.mark.parametrize("seed", range(8))
def test_many_rounds_at_once_equal_single_steps(seed, arms):
    graph = random_graph(seed)
    setting = real_links(seed, graph) | {"graph": graph, "schedule": None, "faulty": seed % 2}
    setting |= {"arms": f"random(n={arms})", "max_cycles": 330, "runs": 3}
    one_by_one = ["dec-ucb1", *["dec-ucb1(beta=0.01)"] * (len(graph) - 1)]  # A mixed team steps.
    assert_same_result(evaluate("dec-ucb1", **setting), evaluate(one_by_one, **setting))


def assert_same_engine(first, second):
    np.testing.assert_equal(first.round, second.round)
    np.testing.assert_equal(Observations(first).whole(), Observations(second).whole())
    np.testing.assert_equal(first.state, second.state)
    np.testing.assert_equal(first.bandits.regret, second.bandits.regret)
    np.testing.assert_equal(first.post.messages_sent, second.post.messages_sent)


def assert_both_loops_agree(policy, protocol, seed, **more_settings):
    """The two loops take turns on one engine, which is copied now and then. Another only steps."""
    is_directed = seed % 4 == 3 and not protocol.startswith(("totals", "census"))
    graph = random_graph(seed, directed=is_directed)
    settings = real_links(seed, graph) | {
        "graph": graph,
        "schedule": None,
        "protocol": protocol,
        "arms": f"random(n={2 + seed})",
        "faulty": seed // 2 % 2,
        "initial_pulls": seed % 5 != 4,
    }
    team = Team(policy)
    scenario = team.scenario(settings | more_settings)
    mixed, stepped = Engine(scenario, seed, range(2)), Engine(scenario, seed, range(2))
    mixed_actor, stepped_actor = team.actor(mixed), team.actor(stepped)
    stepped.can_play = lambda: False
    for turn, rounds in enumerate([1, 2, 5, 3, 30, 1, 4, 2, 40]):
        if turn % 3 == 2:
            with mock.patch.object(mixed, "can_play", return_value=False):
                mixed_actor.play(rounds)
        else:
            with mock.patch.object(mixed, "step", side_effect=AssertionError("it left the loop")):
                mixed_actor.play(rounds)
        stepped_actor.play(rounds)
        if turn % 2:
            mixed, mixed_actor = copy.deepcopy((mixed, mixed_actor))
        assert_same_engine(mixed, stepped)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("protocol", [*PROTOCOLS, "push-sum(k=5, trigger=0.05)", "census(k=5)"])
def test_both_loops_agree_on_every_protocol(protocol, seed):
    name, *_ = protocol.split("(")
    assert_both_loops_agree(READERS[name], protocol, seed)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "protocol", ["samples", pytest.param("census(k=5)", marks=pytest.mark.slow)]
)
def test_both_loops_fill_the_slots_alike(protocol, seed):
    assert_both_loops_agree(eavesdropper, protocol, seed, pad_neighbors=seed < 3)


@pytest.mark.parametrize("seed", range(6))
def test_both_loops_carry_a_policys_own_messages(seed):
    assert_both_loops_agree(gossip, f"free(size={2 + seed})", seed)


@pytest.mark.parametrize("gain", [1e12, np.inf])
def test_a_bad_message_is_reported_in_its_round(gain):
    loud = partial(gossip, gain=gain)
    with pytest.raises(PolicyError, match="agent_1, round 4: the message holds NaN or a number"):
        evaluate(loud, protocol="free(size=2)", arms=[1, 1], graph="path(n=2)", start_rounds=[9, 0])


@pytest.mark.parametrize("name", ["consensus", "totals", "census", "samples", "pooled"])
def test_a_subclass_of_a_compiled_protocol_keeps_its_own_update(name):
    class Frozen(PROTOCOLS[name]):
        def update(self, state, own, inbox):
            return state

    team = Team(READERS[name])
    engine = Engine(team.scenario({"protocol": Frozen()}), 0, range(1))
    at_first = copy.deepcopy(engine.state)
    team.actor(engine).play(5)
    assert engine.round == 5
    np.testing.assert_equal(engine.state, at_first)


@pytest.mark.parametrize(
    "links", [{}, {"latency": (0, 2), "message_loss": 0.3, "stop_rounds": [6, 99, 99, 99, 99]}]
)
def test_a_stretch_leaves_the_engine_as_single_steps_do(links):
    team = Team("dec-ucb1")
    scenario = team.scenario({key: ROUGH[key] for key in ROUGH if key != "runs"} | links)
    whole, stepped = Engine(scenario, 0, range(2)), Engine(scenario, 0, range(2))
    first, second = team.actor(whole), team.actor(stepped)
    stepped.can_play = lambda: False
    for rounds in (1, 2, 5, 1, 20):
        first.play(rounds)
        second.play(rounds)
        np.testing.assert_equal(Observations(whole).whole(), Observations(stepped).whole())
        np.testing.assert_equal(whole.state, stepped.state)
        np.testing.assert_equal(whole.post.messages_sent, stepped.post.messages_sent)
