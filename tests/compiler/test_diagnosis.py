"""The messages for code that does not compile."""

import random
import re

import numpy as np
import pytest

from mabnet_env import IndexPolicy, PolicyError, compiled, evaluate
from tests.compiler.one_function import NUMBAS_WORDS
from tests.compiler.sample_policies import SMALL, forgetful

CALLS = 0
LOG = []


def uses_scipy(observation):
    from scipy import stats

    return stats.mode(observation["counts"])[0]


def averages(values):
    return np.einsum("i->i", values)


def through_a_helper(observation):
    return averages(observation["counts"]).argmax()


def rebinds(observation, memory):
    memory["score"] = memory["score"] + 1
    return 0


def truncates(observation, memory):
    memory["calls"] += observation["last_reward"][0]
    return 0


rebinds.memory = truncates.memory = forgetful.memory


def counts_globally(observation):
    global CALLS
    CALLS += 1
    return 0


def formats(observation):
    print(f"{observation['round'][0]:.2f}")
    return 0


class NoArm(IndexPolicy):
    def index(self, observation):
        return 0.0


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (uses_scipy, ["from scipy import stats", "SciPy", "uncompiled"]),
        (through_a_helper, ["cannot compile averages", "numpy.einsum does not", "uncompiled"]),
        (lambda o: o["estimate"].argmax(), ["no key 'estimate'", "an observation has counts"]),
        (lambda o: o["estimates"].max(), ["must return an integer arm, not a float"]),
        (lambda o: np.random.randint(5), ["`rng` argument"]),  # noqa: NPY002
        (lambda o: random.randrange(5), ["`rng` argument"]),
        (lambda o: len(LOG), ["LOG is a list"]),
        (lambda o, memory: 0, ["starting values"]),
        (lambda o, width: 0, ["needs the argument 'width'"]),
        (rebinds, ['memory["score"] + 1', "memory['score'][:] = ..."]),
        (truncates, ["starts as an integer", "0.0"]),
        (counts_globally, ["CALLS += 1", "a shared value"]),
        (formats, ["print(x)"]),
        (NoArm, ["cannot compile index", "def index(self, observation):", "arguments"]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_what_cannot_compile_gets_a_short_message(policy, words):
    with pytest.raises(PolicyError) as raised:
        evaluate(compiled(policy), **SMALL)
    message = str(raised.value)
    if "(lambda o" in message:  # Its source line is the one above, which holds the words too.
        message = re.sub(r".*\(lambda o.*", "", message)
    assert all(word in message for word in words)
    assert not NUMBAS_WORDS.search(message)
    assert message.count("\n") <= 7
    assert len(message) < 800
