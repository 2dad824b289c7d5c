"""Swept values survive saving, are columns in every table, and are found in older results."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from mabnet_env import MabnetError, compare, load_results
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


def test_a_figure_that_a_user_drew_beside_older_results_is_kept(folder):
    Path("old").mkdir()
    shutil.copy(FIXTURES / "results-v4-sweep.npz", "old/results.npz")
    results = load_results("old")
    configuration = {"format": 4, **results.header["configuration"]}
    Path("old/configuration.json").write_text(json.dumps(configuration))
    Path("old/sweep.pdf").write_bytes(b"%PDF of their own")

    with pytest.raises(MabnetError, match=r"this would replace .*sweep\.pdf"):
        results.save("old")
    compare(["random"], max_cycles=1, runs=1, progress=False).save("old", overwrite=True)
    assert Path("old/sweep.pdf").read_bytes() == b"%PDF of their own"


def test_no_two_columns_have_one_name():
    summary = compare(["random"], sweep={"runs": [1, 2]}, max_cycles=1).to_pandas()
    assert summary["swept.runs"].tolist() == summary["runs"].tolist() == [1, 2]
