"""Compiled policies, against the same code in plain Python."""

import pickle
from functools import partial

import numpy as np
import pytest

from mabnet_env import MabnetError, PolicyError, compiled, evaluate
from policies import DecentralizedUCB1
from tests.compiler.natural_policies import COMPILE, STAY_OUT
from tests.compiler.one_function import NUMBAS_WORDS
from tests.compiler.sample_policies import (
    ROUGH,
    SMALL,
    RoundRobin,
    Sticky,
    every_key,
    forgetful,
    gambler,
    moving_keys,
    optimist,
    talker,
)
from tests.helpers import assert_same_result, slow_among


@pytest.mark.parametrize(
    ("policy", "setting"),
    [
        (optimist, SMALL),
        (optimist, ROUGH),
        (every_key, ROUGH),
        (every_key, ROUGH | {"pad_neighbors": False, "graph": "gnp(n=5, directed=True)"}),
        (moving_keys, ROUGH | {"max_cycles": 730, "runs": 1}),
        (moving_keys, SMALL | {"arms": "random(n=19)", "max_cycles": 300, "graph": "star(n=3)"}),
        (gambler, ROUGH),
        (forgetful, ROUGH),
        (partial(forgetful, keep=0.25), ROUGH),
        (RoundRobin, ROUGH),
        (talker, ROUGH),
        (Sticky, ROUGH),
        (Sticky(0.1), ROUGH),
        (Sticky(0.1).act, ROUGH),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_compiling_changes_no_result(policy, setting):
    plain = evaluate(policy, **setting)
    assert_same_result(evaluate(compiled(policy), **setting), plain)
    assert_same_result(evaluate(compiled(policy), batch_size=1, **setting), plain)


COINS = ROUGH | {"arms": "bernoulli(means=[0.6, 0.5, 0.7, 0.3])", "max_cycles": 150}


# Each takes seconds to compile, so the quick run has a third of them.
@pytest.mark.parametrize("policy", slow_among(COMPILE, *COMPILE[1::3], *COMPILE[2::3]))
def test_ordinary_python_chooses_the_same_arms(policy):
    assert_same_result(evaluate(compiled(policy), **COINS), evaluate(policy, **COINS))


@pytest.mark.parametrize("policy", STAY_OUT, ids=lambda policy: policy.__name__)
def test_what_stays_out_gets_its_line_and_a_way_out(policy):
    assert evaluate(policy, **COINS | {"runs": 1, "max_cycles": 12}).pulls.sum() > 0
    with pytest.raises(PolicyError, match=r"natural_policies.py, line \d+") as raised:
        evaluate(compiled(policy), **COINS)
    assert all(words in str(raised.value) for words in STAY_OUT[policy])
    assert not NUMBAS_WORDS.search(str(raised.value))


def test_it_is_called_as_the_function_was(seen):
    fast = pickle.loads(pickle.dumps(compiled(gambler)))
    one, other = np.random.default_rng(0), np.random.default_rng(0)
    assert [fast(seen, one) for _ in range(30)] == [gambler(seen, other) for _ in range(30)]
    assert fast(seen, rng=np.random.default_rng(1)) == gambler(seen, np.random.default_rng(1))
    assert compiled(fast) is fast
    assert fast.__name__ == "gambler"
    with pytest.raises(MabnetError, match=r"observations\[agent\]"):
        fast({"agent_0": seen})


def test_a_subclass_of_a_built_in_keeps_its_own_act_batch(seen):
    class Shifted(DecentralizedUCB1):
        def __init__(self):
            super().__init__(seed=0)
            self.index, self._calls = 3, 0

        def act_batch(self, observations):
            self._calls += 1
            return (super().act_batch(observations) + 1) % 5

    assert Shifted().act(seen) == (DecentralizedUCB1(seed=0).act(seen) + 1) % 5
    assert evaluate(Shifted, **SMALL).best_arm_share.mean < 0.3
