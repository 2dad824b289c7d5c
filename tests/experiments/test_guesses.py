"""A key from another library gets the line to write, and that line works."""

from pathlib import Path

import pytest

from mabnet_env import MabnetError
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.experiments.experiment_file import read_experiment
from tests.guessing import GUESSES

POLICY = '\n[[policy]]\nspec = "ucb1"\n'


def load(text):
    Path("study.toml").write_text(text)
    return Experiment(read_experiment(Path("study.toml")), Path())


def answer(text):
    with pytest.raises(MabnetError) as error:
        load(text)
    return str(error.value)


def test_what_every_word_is_answered_with_works(folder):
    lines = set()
    for word, value in GUESSES.items():
        lines.add(answer(f"{word} = {repr(value).lower()}{POLICY}").rpartition("write ")[2])
    assert len(lines) == 18  # One for each meaning.
    for line in lines:
        assert not any(isinstance(pair, str) for pair in load(line + POLICY).pairs.values())


def test_a_sweep_gets_its_dotted_key(folder):
    start = 'graph = "star"\n[[scenario]]\nsweep = '
    assert answer(start + "{ n_agents = [4, 8] }" + POLICY).endswith("did you mean 'graph.n'?")


def test_several_values_are_answered_with_a_sweep(folder):
    line = answer("n_agents = [4, 8]" + POLICY).rpartition("write ")[2]
    scenarios = load(line + POLICY).scenarios
    assert [scenario.n_agents for scenario in scenarios.values()] == [4, 8]


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        (
            POLICY + "rounds = 9",
            "write max_cycles = 9 at the top of the file, or under [[scenario]]",
        ),
        (POLICY + "epsilon = 0.3", 'as in spec = "epsilon-greedy(epsilon=0.3)"'),
        (POLICY + "colour = 1", "choose from name, spec, sweep"),
        ('[[policy]]\nalgorithm = "ucb"', 'write spec = "ucb1"'),
        ('policies = ["klucb"]', 'a line [[policy]], and then spec = "klucb"'),
        ('[[policies]]\nspec = "klucb"', "with [[policy]]"),
        ("n_jobs = 2" + POLICY, "add --workers 2 to `mabnet run`"),
        ("arms = 3" + POLICY, 'write arms="random(n=3)"'),
        ('graph = "small world"' + POLICY, 'write graph="small-world(n=20)"'),
    ],
)
def test_other_guesses(text, ending, folder):
    assert answer(text).endswith(ending)
