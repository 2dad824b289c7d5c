"""A mistake in a protocol is a failure. Only a protocol that declines a scenario "cannot run"."""

from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, MabnetWarning, Protocol, evaluate, load_results, mabnet_v0
from mabnet_env.protocols import Consensus, PushSum
from tests.engine.misshapen_arrays import MISSHAPEN, READERS, SMALL, WELL_SHAPED
from tests.helpers import assert_same_result
from tests.protocols.sample_protocols import Spread, Whisper

SOURCE = """
from mabnet_env import MabnetError, Protocol

class Mine(Protocol):
    sends = ("x",)
    knows = ("N",)

    def start(self, own):
        return {"x": own.counts / own.told("N")}

    def update(self, state, own, inbox):
        return {"x": inbox.mix("x")}

def f(observation):
    return 0

f.protocol = Mine()
"""


def run_with(old, new, mabnet):
    Path("mine.py").write_text(SOURCE.replace(old, new))
    job = ("--graph", "cycle(n=3, directed=True)", "--max-cycles", 5, "--runs", 2, "--out", "out")
    code, *_ = mabnet("run", "--policy", "mine.py:f", "--policy", "ucb1", *job)
    return code, load_results("out").header["pairs"][0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('mix("x")', 'mix("y")', "mine.py, line 12"),
        ('sends = ("x",)', 'sends = ("y",)', "lists 'y', which start() omits"),
        ('sends = ("x",)', 'sends = "x"', "must be a tuple"),
        ('told("N")', 'told("n")', "did you mean 'N'"),
        ('{"x": inbox', '{"y": inbox', "the same entries"),
        ('mix("x")}', 'mix("x") + own.sample_means.mean()}', "not neighbours"),
    ],
)
def test_a_mistake_is_a_failure(old, new, cause, mabnet):
    code, record = run_with(old, new, mabnet)
    assert (code, record["status"]) == (1, "failed")
    assert cause in record["reason"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    knows", "    needs_undirected = True\n    knows"),
        ('return {"x": own', 'raise MabnetError("it needs two arms")  #'),
    ],
)
def test_a_protocol_may_decline_a_scenario(old, new, mabnet):
    code, record = run_with(old, new, mabnet)
    assert (code, record["status"]) == (0, "cannot run")


def test_an_unknown_fact_draws_a_warning():
    class Curious(Protocol):
        knows = ("rho_2",)

        def start(self, own):
            return {"x": own.counts}

        def update(self, state, own, inbox):
            return state

    with pytest.warns(MabnetWarning, match="`knows` an unknown fact 'rho_2'; did you mean 'rho2'"):
        mabnet_v0.parallel_env(protocol=Curious())


def variant(update, **attributes):
    return type("Odd", (Spread,), {"update": lambda self, *given: update(*given), **attributes})()


@pytest.mark.parametrize(
    ("protocol", "cause"),
    [
        (
            variant(lambda s, own, _: s | {"low": s["low"] - s["low"].mean(axis=0)}),
            "not neighbours",
        ),
        (
            variant(lambda s, own, _: s | {"low": np.roll(own.last_arm, 1, axis=0)}),
            "not neighbours",
        ),
        (variant(lambda s, *_: s | {"low": s["low"][:, 0]}), r"must be \(rows, width\)"),
        (variant(lambda s, *_: {"value": s["value"]}), "same entries"),
        (variant(lambda s, *_: s | {"low": s["low"] * np.nan}), "NaN"),
        (variant(lambda *_: None), "must return a dict"),
        (variant(lambda s, _, inbox: inbox.mix("low")), "list it in the protocol's `sends`"),
        (variant(lambda s, *_: s, sends=("other",)), "which start"),
        (variant(lambda s, *_: s, sends="value"), "tuple of names"),
    ],
)
def test_a_faulty_protocol_is_refused(protocol, cause):
    with pytest.raises(MabnetError, match=cause):
        mabnet_v0.parallel_env(protocol=protocol)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"knows": ("N", "id")}, "must list it in `knows`"),
        ({"knows": ("N", "id", "size")}, "unknown fact 'size'"),
        ({"remembers": ()}, "`remembers`"),
        ({"remembers": ("told",)}, "which it does not send"),
        ({"remembers": "word"}, "tuple of names"),
        ({"sends_to": "word"}, r"must be \(rows, 1\)"),
        ({"sends_to": "whom"}, "which start"),
        ({"NOBODY": 0.5}, "sends to 0.5"),
        ({"NOBODY": -3}, "sends to -3"),
    ],
)
def test_a_protocol_that_misdeclares_itself_is_refused(change, cause):
    with pytest.raises(MabnetError, match=cause):
        mabnet_v0.parallel_env(graph="star(n=4)", protocol=type("Odd", (Whisper,), change)())


def altered(base, entry, change, first_round):
    class Altered(base):
        def start(self, own):
            return self.alter(super().start(own), own)

        def update(self, state, own, inbox):
            return self.alter(super().update(state, own, inbox), own)

        def alter(self, state, own):
            return state | {entry: change(state[entry])} if own.round >= first_round else state

    return Altered()


def drawn_case(seed):
    rng = np.random.default_rng(seed)
    base = list(READERS)[rng.integers(len(READERS))]
    entry = str(rng.choice([*base.sends, *base.shows]))
    policy = rng.choice(np.array(READERS[base], object))
    setting = SMALL | {
        "arms": f"random(n={rng.choice([2, 5, 8, 9])})",
        "link_failure": rng.choice([0, 0.3]),
        "latency": (0, int(rng.choice([0, 2]))),
        "message_loss": rng.choice([0, 0.3]),
        "start_rounds": [0, 0, 0, int(rng.choice([0, 13]))],
    }
    return base, entry, policy, setting, int(rng.choice([1, 5, 11, 13]))


@pytest.mark.parametrize("fault", MISSHAPEN)
def test_shapes_that_change_in_any_round_are_refused(fault):
    for seed in range(12):
        base, entry, policy, setting, first_round = drawn_case(seed)
        with pytest.raises(MabnetError, match=f"'{entry}'"):
            evaluate(
                policy, protocol=altered(base, entry, MISSHAPEN[fault], first_round), **setting
            )


@pytest.mark.parametrize("layout", WELL_SHAPED)
def test_shapes_that_are_right_may_lie_anyhow_in_memory(layout):
    for seed in range(6):
        base, entry, policy, setting, _ = drawn_case(seed)
        protocol = altered(base, entry, WELL_SHAPED[layout], 0)
        assert_same_result(
            evaluate(policy, protocol=protocol, **setting),
            evaluate(policy, protocol=base, **setting),
        )


@pytest.mark.parametrize("fault", ["wider", "narrower", "one column"])
@pytest.mark.parametrize("entry", Consensus.sends)
def test_shapes_that_consensus_cannot_mix_are_refused(entry, fault):
    with pytest.raises(MabnetError, match=f"must send '{entry}' with 5 columns"):
        mabnet_v0.parallel_env(protocol=altered(Consensus, entry, MISSHAPEN[fault], 0))


@pytest.mark.parametrize("entry", ["held", "running_totals", "minima", "recent", "pooled_sums"])
def test_shapes_that_push_sum_cannot_keep_are_refused(entry):
    with pytest.raises(MabnetError, match="must keep the entries of PushSum"):
        mabnet_v0.parallel_env(protocol=altered(PushSum, entry, MISSHAPEN["narrower"], 0))


def test_shapes_survive_a_protocol_that_rewrites_its_sends():
    class Fickle(Protocol):
        sends = ("short",)

        def start(self, own):
            return {"short": own.last_reward, "long": np.tile(own.counts, 50)}

        def update(self, state, own, inbox):
            if own.round == 11:
                self.sends = ("long",)
            return state

    env = mabnet_v0.parallel_env(graph="path(n=2)", protocol=Fickle())
    env.reset(seed=0)
    for _ in range(15):
        assert env.step(dict.fromkeys(env.agents, 0))[0]["agent_0"]["messages"].tolist() == [[0]]
