"""Swept values survive saving, are columns in every table, and are found in older results."""

import csv
from pathlib import Path

import pytest

from mabnet_env import compare, load_results
from mabnet_env.results.sweeps import sweeps_in_names

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_swept_values_are_columns_after_saving(folder):
    sweep = {"graph.n": [3, 4], "latency": [(0, 1)], "policy.beta": [0.5]}
    compare(["dec-ucb1", "random"], sweep=sweep, max_cycles=2, runs=2, progress=False).save("out")
    loaded = load_results("out")
    for table in ("summary", "agents", "curves", "arms"):
        with open(f"out/{table}.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        assert list(rows[0])[-3:] == list(loaded.to_pandas(table).columns)[-3:] == list(sweep)
        for row in rows:
            assert (
                row["scenario"] == f"scenario(graph.n={row['graph.n']}, latency={row['latency']})"
            )
            assert row["policy.beta"] == ("" if row["policy"] == "random" else "0.5")
    agents = loaded.to_pandas("agents").groupby("graph.n")["agent"].max()
    assert agents.to_dict() == {3: 2, 4: 3}


def test_the_sweeps_of_format_4_are_found_in_the_names():
    summary = load_results(FIXTURES / "results-v4-sweep.npz").to_pandas()
    values = summary.drop_duplicates("scenario")[["latency", "graph", "link_failure"]]
    assert values.astype(object).fillna("").values.tolist() == [
        [0, "", ""],
        [2, "", ""],
        ["", "cycle(n=3)", 0],
        ["", "cycle(n=3)", 0.5],
        ["", "star(n=4)", 0],
        ["", "star(n=4)", 0.5],
        ["", "", ""],
    ]


@pytest.mark.parametrize(
    "name", ["cycle(n=4)", "slow(latency=9)", "odd(latency=", "a(latency=2) b", "f(latency=x)"]
)
def test_a_name_that_only_looks_swept_is_not(name):
    assert sweeps_in_names({name: {"graph": "cycle(n=4)", "latency": 2}}) == []


def test_a_swept_name_may_have_brackets_of_its_own():
    (sweep,) = sweeps_in_names({"cycle(n=4)(latency=2)": {"latency": 2}})
    assert (sweep.name, sweep.keys) == ("cycle(n=4)", ["latency"])
