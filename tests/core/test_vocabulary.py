"""The tables of other people's words are consistent."""

import pytest

from mabnet_env.agents.registry import registered
from mabnet_env.core import vocabulary
from mabnet_env.core.vocabulary import ARGUMENTS, meaning_of, meaning_of_slip
from mabnet_env.engine.settings import SETTINGS

TABLES = [
    "ARGUMENTS",
    "GRAPHS",
    "GRAPH_ARGUMENTS",
    "ARMS",
    "ARM_ARGUMENTS",
    "POLICIES",
    "COMMANDS",
    "RESULT_ATTRIBUTES",
    "COMPARISON_ATTRIBUTES",
]


@pytest.mark.parametrize("name", TABLES)
def test_no_word_has_two_meanings(name):
    table = getattr(vocabulary, name)
    for meaning, words in table.items():
        for word in words.split():
            assert meaning_of(word, table) == meaning, word


def test_none_of_our_own_names_stands_for_another():
    for name in SETTINGS:
        assert meaning_of(name, ARGUMENTS) in (name, None)
    for name in registered():
        assert meaning_of(name, vocabulary.POLICIES) in (name, None)
    assert set(vocabulary.POLICIES) <= set(registered())


@pytest.mark.parametrize("word", ["n_steps", "maxSteps", "--num-steps", "total_timesteps", "t"])
def test_case_marks_and_words_for_counting_do_not_matter(word):
    assert meaning_of(word, ARGUMENTS) == "max_cycles"


def test_only_a_close_slip_has_a_meaning():
    assert meaning_of_slip("horizn", ARGUMENTS) == "max_cycles"
    assert meaning_of_slip("horse", ARGUMENTS) is None
