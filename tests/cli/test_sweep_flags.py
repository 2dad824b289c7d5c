"""`mabnet run --sweep`."""

from argparse import Namespace
from pathlib import Path

import pytest

from mabnet_env import compare, load_results
from mabnet_env.cli.sweep_flags import given_sweep

OTHER_AXES = ("--y", "numbers_sent", "--logx", "--logy")


@pytest.mark.parametrize(
    ("text", "sweep"),
    [
        ("graph.n=4,8,16", {"graph.n": [4, 8, 16]}),
        ("graph.n = [4, 8,]", {"graph.n": [4, 8]}),
        ("message-loss=0,.5,1e-3", {"message_loss": [0, 0.5, 0.001]}),
        ("latency=0,[1,5]", {"latency": [0, [1, 5]]}),
        ("arms=[0.6,0.5],[0.9,0.1]", {"arms": [[0.6, 0.5], [0.9, 0.1]]}),
        (
            "graph=small-world,grid(rows=2, cols=3)",
            {"graph": ["small-world", "grid(rows=2, cols=3)"]},
        ),
        ("graph='a,b.csv',it's.csv", {"graph": ["a,b.csv", "it's.csv"]}),
        ("graph.directed=false,True", {"graph.directed": [False, True]}),
        ("schedule=none,gossip", {"schedule": [None, "gossip"]}),
        ("protocol=none,consensus", {"protocol": ["none", "consensus"]}),
    ],
)
def test_values_are_read_as_they_are_typed(text, sweep):
    assert given_sweep(Namespace(sweep=[text])) == sweep


def test_the_command_plays_what_compare_plays(mabnet):
    flags = "--policy dec-ucb1 --graph cycle --max-cycles 9 --runs 2 --out out"
    code, out, _ = mabnet("run", "--sweep", "graph.n=3,5", *flags.split())
    sweep = {"graph.n": [3, 5]}
    expected = compare(["dec-ucb1"], graph="cycle", sweep=sweep, max_cycles=9, runs=2)
    assert code == 0
    assert str(expected) in out
    assert load_results("out").to_pandas().equals(expected.to_pandas())
    assert f"Plot: {Path('out/sweep.png')}, {Path('out/sweep.pdf')} and 2 more" in out
    expected.plot("by_hand.png", x="graph.n")
    assert Path("out/sweep.png").read_bytes() == Path("by_hand.png").read_bytes()

    assert mabnet("run", "--sweep", "graph.n=3,5", *flags.split(), *OTHER_AXES)[0] == 0
    expected.plot("by_hand.png", x="graph.n", y="numbers_sent", logx=True, logy=True)
    assert Path("out/sweep.png").read_bytes() == Path("by_hand.png").read_bytes()


def test_a_flag_adds_a_sweep_to_an_experiment_in_another_folder(mabnet):
    Path("studies").mkdir()
    Path("studies/a.toml").write_text("runs = 1\nmax_cycles = 2\npolicy = [{ spec = 'dec-ucb1' }]")
    Path("lie.py").write_text("def echo(message, t, means, rng):\n    return message\n")
    flags = ("--faulty", 1, "--sweep", "fault=flip,lie.py:echo", "--out", "out")
    assert mabnet("run", "studies/a.toml", *flags)[0] == 0
    results = load_results("out")
    assert results.header["name"] == "a (modified)"
    assert results.to_pandas()["status"].tolist() == ["done", "done"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sweep graph.n", "--sweep takes a key and its values"),
        ("--sweep graph.n=", "has an empty list"),
        ("--sweep graph.n=4 8", "join numbers with commas"),
        ("--sweep graph=cycle(n=4", "the brackets do not match"),
        ("--sweep graph.n=2..8", "as in graph.n=2,4,8, not the range '2..8'"),
        ("--sweep agents=4,8", "did you mean 'graph.n'?"),
        ("--sweep seed=1 --sweep seed=2", "seed is swept twice"),
        ("--sweep latency=1,2 --latency 3", "latency is swept, and is also given one value"),
        ("--sweep graph.n=4,8 --graph path.csv", "graph is read from the file path.csv"),
        ("paper --sweep graph=cycle,star", "sets its own graphs and arms, so sweep them there"),
        ("--sweep graph.n=4,8 --x latency", "unknown x 'latency'"),
        ("--sweep graph.n=4,8 --y regret", "unknown y 'regret'"),
        ("--agents 4,8,16", "so write --sweep graph.n=4,8,16"),
        ("--graph.n 4,8,16", "write --sweep graph.n=4,8,16"),
    ],
)
def test_bad_input_writes_nothing(flags, message, mabnet):
    Path("path.csv").write_text("source,target\n0,1\n1,2\n")
    code, _, error = mabnet("run", *flags.split())
    assert code == 2
    assert message in error
    assert not Path("results").exists()
