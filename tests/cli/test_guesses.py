"""A flag, a command or a stray word gets the one thing to type, and that thing works."""

import argparse
import shlex
from pathlib import Path

import pytest

from mabnet_env import MabnetError
from mabnet_env.cli import run
from mabnet_env.cli.guesses import Flags
from mabnet_env.workers.pool import Workers
from tests.guessing import GUESSES
from tests.helpers import posix_only


@posix_only
def test_what_every_word_is_answered_with_works():
    parser = argparse.ArgumentParser()
    run.add_arguments(parser)
    flags = Flags(parser)
    to_write = set()
    for word, value in GUESSES.items():
        if word != "directed":  # The command has that flag, for files.
            argv = [f"--{word}", *map(str, value if isinstance(value, list) else [value])]
            with pytest.raises(MabnetError) as error:
                raise flags.refuse(argv, argv)
            to_write.add(str(error.value).rpartition("write ")[2])
    assert len(to_write) == 17  # One for each meaning.
    for text in to_write:
        arguments = parser.parse_args(["--policy", "ucb1", *shlex.split(text)])
        pairs = run._experiment_from_flags(arguments, Workers()).pairs
        assert not any(isinstance(pair, str) for pair in pairs.values())


@posix_only
@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("run --rounds 100", "write --max-cycles 100"),
        ("run -T=100", "write --max-cycles 100"),
        ("run --max_cycles 100 study.toml", "write --max-cycles 100"),
        ("run --horizon", "write --max-cycles T"),
        ("run --graph star --agents 5", "write --graph 'star(n=5)'"),
        ("run --graph line", "write --graph 'path(n=20)'"),
        ("run --graph cycle 5", "write --graph 'cycle(n=5)'"),
        ("run --graph cycle --directed", "write --graph 'cycle(n=20, directed=True)'"),
        ("run --latency 1 3", "join numbers with commas, as in 0.6,0.5"),
        ("run --arms 5", "write --arms 'random(n=5)'"),
        ("run --network 'my net; 2.csv'", "write --graph 'my net; 2.csv'"),
        ("run --policies ucb,ts", "write --policy ucb1 --policy thompson"),
        ("run --policy ucb1,klucb", "its own place in a list"),
        ("run --shuffle-arms", "that is the default, so leave it out"),
        ("run --pol ucb1", "did you mean '--policy'?"),
        ("run --colour red", "mabnet run --help lists the flags"),
        ("run ucb", "write --policy ucb1"),
        ("run ucb1 klucb", "write --policy klucb"),
        ("run ring", "write --graph 'cycle(n=20)'"),
        ("run net.graphml", "write --graph net.graphml"),
        ("watch --trials 3", "as in mabnet run --runs 3"),
        ("stress --policy ucb1 --baseline klucb", "write --against klucb"),
        ("train --timesteps 1e4", "write --steps 10000"),
        ("train --algo dqn", "write mabnet train dqn"),
        ("compare --graph 'cycle(n=4)'", "write mabnet run --graph 'cycle(n=4)'"),
        ("--policy ucb1", "write mabnet run --policy ucb1"),
        ("help run", "write mabnet run --help"),
        ("compare ucb1 klucb", "write mabnet run --policy ucb1 --policy klucb"),
    ],
)
def test_the_answer_is_one_line_with_their_values(line, ending, mabnet):
    code, _, error = mabnet(*shlex.split(line))
    assert (code, error.count("\n")) == (2, 1)
    assert error.endswith(ending + "\n")


@posix_only
@pytest.mark.parametrize("start", [["run"], ["watch"]])
def test_a_python_file_gets_the_flag_and_the_name_of_its_policy(start, mabnet):
    Path("my file.py").write_text("def first(observation):\n    return 0\ndef helper(x): ...")
    flags = mabnet(*start, "my file.py")[2].rpartition("write ")[2]
    assert flags == "--policy 'my file.py:first'\n"
    parser = argparse.ArgumentParser()
    run.add_arguments(parser)
    experiment = run._experiment_from_flags(parser.parse_args(shlex.split(flags)), Workers())
    assert [policy for _, policy in experiment.pairs] == ["my file.py:first"]


def test_a_script_is_sent_to_python_and_is_never_run(mabnet):
    Path("study.py").write_text("open('ran', 'w')")
    assert "write python study.py" in mabnet("run", "study.py")[2]
    assert not Path("ran").exists()
