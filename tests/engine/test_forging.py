"""Forgers, against a plain transcription and in every interface."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, parallel_api_test

from mabnet_env import Protocol, evaluate, mabnet_v0
from mabnet_env.agents.team import Team
from mabnet_env.engine.engine import Engine
from mabnet_env.envs.single_agent import SingleAgentEnv
from mabnet_env.protocols import PROTOCOLS
from tests import transcription as plain
from tests.engine.rough_links import EVERYTHING, ROUNDS, assert_shows_the_same, luck_of, senders_of
from tests.engine.test_compiled_loop import READERS, assert_both_loops_agree, gossip
from tests.helpers import assert_same_result, random_actions, random_graph, real_links, slow_among

WEIGHT = 7
# The true means are 0.5, 0.7 and 0.2, on both kinds of arms.
CLAIMS = {
    ("beta(means=[0.5, 0.7, 0.2])", "worst"): [0, 0, 1],
    ("beta(means=[0.5, 0.7, 0.2])", "swap"): [0.7, 0.5, 0.2],
    ("gaussian(means=[0.5, 0.7, 0.2], sd=2)", "worst"): [-1.8, -1.8, 2.7],
    ("gaussian(means=[0.5, 0.7, 0.2], sd=2)", "swap"): [0.7, 0.5, 0.2],
}


class ForgedNetwork(plain.SlowNetwork):
    """A network in which agent 0 adds up its forged pulls one by one."""

    def fold(self, me, arm, x, heard):
        super().fold(me, arm, x, heard)
        if me is self.agents.get(0):
            for _ in range(WEIGHT - 1):
                super().fold(me, arm, x, [])

    def take_shares(self, me, arm, x, heard):
        super().take_shares(me, arm, x, heard)
        if me is self.agents.get(0):
            for holding in (me["held"], me["fresh"]):
                holding[arm] += WEIGHT - 1
                holding[len(self.arms) + arm] += (WEIGHT - 1) * x


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("protocol", ["consensus", "samples", "push-sum"])
def test_every_round_agrees_with_a_transcription(protocol, seed):
    (arms, claim), claimed = list(CLAIMS.items())[seed % 4]
    listens = seed % 3 != 1
    graph = random_graph(seed, directed=seed == 7, connected=True)
    conditions = real_links(seed, graph)
    fault = f"forge(claim={claim!r}, weight={WEIGHT}, listens={listens})"
    setting = {"graph": graph, "arms": arms, "protocol": protocol, "faulty": [0], "fault": fault}
    env = mabnet_v0.parallel_env(**setting, **conditions)
    up, spared, delay = luck_of(graph, seed, conditions)
    net = ForgedNetwork({i: senders_of(graph, i) for i in graph}, 3, graph.is_directed(), delay)
    starts = conditions["start_rounds"]
    stops = conditions["stop_rounds"] or [ROUNDS] * len(graph)

    observations, _ = env.reset(seed=seed)
    rng = np.random.default_rng(seed)
    forgers_regret = 0
    for t in range(ROUNDS):
        awake = [i for i in graph if starts[i] <= t < stops[i]]
        for i in awake:
            if starts[i] == t:
                samples = observations[f"agent_{i}"]["sample_means"].tolist()
                net.wake(i, samples if i else list(claimed))
        net.set_shares_aside(awake)
        assert_shows_the_same(net, protocol, observations, awake, atol=1e-4)

        actions = random_actions(env, rng)
        observations, rewards, _, _, infos = env.step(actions)
        pulls = {i: (actions[f"agent_{i}"], rewards[f"agent_{i}"]) for i in awake}
        if 0 in awake:
            pulled, paid = pulls[0]
            assert paid == pytest.approx(claimed[pulled])
            forgers_regret += [0.2, 0, 0.5][pulled]
            forged_arm = (t + 1) % 3
            pulls[0] = (forged_arm, claimed[forged_arm])
        reaching = {(j, i) for j, i in spared[t] if listens or i != 0}
        net.play(pulls, up[t], reaching)
    assert infos["agent_0"]["regret"] == pytest.approx(forgers_regret)


class Told(Protocol):
    """Shows all that it is told."""

    sends = ("told",)
    shows = ("told",)

    def start(self, own):
        fields = (own.counts, own.sample_means, own.mean_change, own.last_arm, own.last_reward)
        return {"told": np.hstack(fields)}

    def update(self, state, own, inbox):
        return self.start(own)


def test_what_a_users_protocol_is_told_after_a_cold_start():
    fault = "forge(claim='swap', weight=5)"
    setting = {"graph": "path(n=2)", "arms": [0.25, 1], "initial_pulls": False}
    env = mabnet_v0.parallel_env(protocol=Told(), faulty=[0], fault=fault, **setting)
    env.reset(seed=0)
    for expected in (
        [0, 5, 0, 0.25, 0, 0.25, 0, 5, 0.25],
        [5, 5, 1, 0.25, 1, 0, 5, 0, 1],
        [5, 10, 1, 0.25, 0, 0, 0, 5, 0.25],
    ):
        observations, *_ = env.step({"agent_0": 1, "agent_1": 1})
        assert observations["agent_0"]["told"].tolist() == expected
    assert observations["agent_0"]["counts"].tolist() == [0, 3]
    assert observations["agent_1"]["told"].tolist() == [0, 3, 0, 1, 0, 0, 0, 1, 1]


def test_a_policy_that_writes_its_messages_is_shown_the_forged_pulls_within_its_space():
    fault = "forge(weight=1000000)"
    setting = {"graph": "path(n=2)", "arms": [0.9, 0.1], "protocol": "free(size=1)"}
    env = mabnet_v0.parallel_env(faulty=[0], fault=fault, **setting)
    env.reset(seed=0)
    for t in range(1, 41):
        observations, *_ = env.step({agent: {"arm": 0, "message": [0]} for agent in env.agents})
        assert observations["agent_0"] in env.observation_space("agent_0")
        if t == 3:
            assert observations["agent_0"]["counts"].tolist() == [1_000_001, 2_000_001]
            assert observations["agent_0"]["sample_means"].tolist() == [0, 1]


@pytest.mark.parametrize("protocol", slow_among(PROTOCOLS, *set(PROTOCOLS) - {"consensus"}))
def test_both_loops_agree(protocol):
    policy = gossip if protocol == "free" else READERS[protocol]
    for seed, fault in ((2, "forge(listens=False)"), (5, "forge(claim='swap', weight=3)")):
        spec = f"free(size={2 + seed})" if protocol == "free" else protocol
        assert_both_loops_agree(policy, spec, seed, faulty=1, fault=fault, message_loss=0.2)


def test_the_compiled_loop_keeps_lies_within_bounds_too():
    fault = "forge(weight=1000000)"
    setting = {"graph": "path(n=2)", "arms": [0.9, 0.1], "faulty": [0], "message_loss": 0.2}
    team = Team("dec-ucb1")
    engine = Engine(team.scenario(setting | {"fault": fault}), 0, [0])
    team.actor(engine).play(2100)
    assert engine.state["max_counts"].tolist() == [[1e9, 1e9], [1e9, 1e9]]


def test_agents_that_hear_nobody_do_as_they_would_without_forgers():
    setting = {"graph": "complete(n=4)", "max_cycles": 50, "runs": 3, "faulty": 2}
    forged = evaluate("ucb1", fault="forge", **setting)
    assert_same_result(forged, evaluate("ucb1", fault="promote", **setting))


def add_noise(message, t, means, rng):
    return {name: entry + rng.normal(size=entry.shape) for name, entry in message.items()}


@pytest.mark.parametrize("fault", ["forge(listens=False)", add_noise])
@pytest.mark.parametrize(
    ("protocol", "arms"), [("consensus", "random(n=3, sd=4)"), ("push-sum", "random(n=3)")]
)
def test_the_checkers_pass(protocol, arms, fault):
    setting = EVERYTHING | {"protocol": protocol, "arms": arms, "fault": fault, "faulty": [0, 1]}
    parallel_api_test(mabnet_v0.parallel_env(**setting))
    api_test(mabnet_v0.env(**setting))
    check_env(SingleAgentEnv(teammates="random", **setting), skip_render_check=True)


@pytest.mark.parametrize(
    ("fault", "gap"), [("forge", 1), ("forge(claim='swap')", 0.25), (add_noise, 0)]
)
def test_a_liars_gap_reward_follows_what_it_believes(fault, gap):
    sb3 = pytest.importorskip("mabnet_env.sb3", exc_type=ImportError)
    setting = {"graph": "path(n=2)", "arms": [0.75, 0.5, 0.25], "shuffle_arms": False}
    env = sb3.make_vec_env(n_envs=1, reward="gap", faulty=[0], fault=fault, **setting)
    env.reset()
    _, rewards, *_ = env.step(np.array([0, 0]))
    assert rewards.tolist() == [-gap, 0]
