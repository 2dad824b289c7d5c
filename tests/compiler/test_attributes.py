"""The attributes that a compiled policy changes are each agent's own."""

import copy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

from mabnet_env import IndexPolicy, PolicyError, compiled, evaluate, mabnet_v0, watch
from tests.compiler.natural_policies import DiscountedUCB, InLists, ShuffledRounds
from tests.compiler.sample_policies import ROUGH, SMALL
from tests.helpers import assert_same_result, run_python


def test_results_do_not_depend_on_the_batch_or_the_workers():
    plain = evaluate(ShuffledRounds, **ROUGH)
    assert_same_result(evaluate(compiled(ShuffledRounds), batch_size=1, **ROUGH), plain)
    assert_same_result(evaluate(compiled(ShuffledRounds), workers=2, **ROUGH), plain)


class Quirky:
    def __init__(self, seed):
        self.favourite = seed % 2

    def act(self, observation):
        return self.favourite


def test_an_attribute_that_comes_from_the_seed_is_each_agents_own():
    assert_same_result(evaluate(compiled(Quirky), **SMALL), evaluate(Quirky, **SMALL))


def test_in_a_loop_of_ones_own_the_attributes_can_be_read_and_reset():
    original = InLists(5, epsilon=0)
    plain, fast = copy.deepcopy(original), compiled(original)
    env = mabnet_v0.parallel_env(graph="path(n=2)")
    observations, _ = env.reset(seed=0)
    for step in range(12):
        if step == 6:
            plain.counts, fast.counts = [3] * 5, [3] * 5
        arm = plain.act(observations["agent_0"])
        assert fast.act(observations["agent_0"]) == arm
        assert (fast.counts, fast.values) == (plain.counts, plain.values)
        observations, *_ = env.step(dict.fromkeys(env.agents, (arm + step) % 5))
    assert original.counts == [0] * 5


@dataclass(slots=True)
class Slotted:
    t: int = 0
    pulls: np.ndarray = field(default_factory=lambda: np.zeros(5))

    def act(self, observation):
        self.t += 1
        self.pulls[self.t] += 1
        return self.t


def test_attributes_in_slots(seen):
    fast = compiled(Slotted)()
    assert [fast.act(seen), fast.act(seen)] == [1, 2]
    assert fast.pulls.tolist() == [0, 1, 1, 0, 0]


class Tally(IndexPolicy):
    def __init__(self):
        self.calls = 0

    def index(self, observation, arm):
        self.calls += 1
        return float(arm == self.calls // 7 % 5)


def test_a_sleepers_attributes_stand_still():
    alone = SMALL | {"graph": "path(n=2)", "runs": 1, "shuffle_arms": False}
    late = evaluate(Tally, **alone | {"start_rounds": [0, 9], "max_cycles": 30})
    early = evaluate(Tally, **alone | {"max_cycles": 21})
    assert late.final_regret[0, 1] == pytest.approx(early.final_regret[0, 1])


def test_a_replay_shows_no_index_that_needs_the_past():
    replay = watch(Tally, graph="path(n=2)", max_cycles=3)
    assert all(snapshot.index is None for snapshot in replay.snapshots)


@pytest.mark.slow
def test_what_compiling_found_out_is_kept_on_disk():
    evaluate(compiled(DiscountedUCB), **SMALL)
    code = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        "from mabnet_env import compiled, evaluate\n"
        "from mabnet_env.compiler.numba_internals.inference import RepairingInference\n"
        "from tests.compiler.natural_policies import DiscountedUCB\n"
        "RepairingInference.run_pass = None\n"
        f"print(evaluate(compiled(DiscountedUCB), **{SMALL}).final_regret.sum())"
    )
    expected = evaluate(DiscountedUCB, **SMALL).final_regret.sum()
    assert float(run_python("-c", code).stdout) == expected
    assert float(run_python("-c", code, NUMBA_DISABLE_JIT="1").stdout) == expected


class Base:
    seen = np.zeros(5)

    def __init__(self):
        self.a = np.zeros(5)
        self.b = np.zeros(5)
        self.t = 0
        self.phase = "explore"


class Appends(Base):
    def act(self, observation):
        self.a = np.append(self.a, 1.0)
        return 0


class Aliases(Base):
    def act(self, observation):
        self.b[0] += 1
        self.a = self.b
        return 0


class StartsAliased(Aliases):
    def __init__(self):
        self.a = self.b = np.zeros(5)


class ChangesItsClass(Base):
    def act(self, observation):
        self.seen[0] += 1
        return 0


class BecomesAnArray(Base):
    def act(self, observation):
        self.t += observation["last_reward"]
        return 0


class NamesItsPhase(Base):
    def act(self, observation):
        self.phase = "commit"
        return 0


class NeverStarts(Base):
    def act(self, observation):
        self.last = 1
        return 0


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Appends, "self.a changes its length.*np.append"),
        (Aliases, r"are the same array.*self.a = self.b.*\.copy\(\)"),
        (StartsAliased, "are the same array"),
        (ChangesItsClass, r"a shared value.*self.seen\[0\] \+= 1"),
        (BecomesAnArray, "self.t starts as an integer, and cannot become a 1-d array of floats"),
        (NamesItsPhase, "self.phase is text.*boolean"),
        (NeverStarts, "self.last is not set before"),
    ],
)
def test_an_attribute_that_a_record_cannot_keep_is_refused(policy, words):
    with pytest.raises(PolicyError, match=f"(?s){words}"):
        evaluate(compiled(policy), **SMALL)
