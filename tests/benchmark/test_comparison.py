"""What a `Comparison` can show and save."""

import csv
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot
from nbclient import NotebookClient

from mabnet_env import Comparison, MabnetError, compare, load_results, run_suite
from mabnet_env.protocols import Consensus
from tests.benchmark.small_ring import SMALL_RING, first
from tests.helpers import assert_same_result


@pytest.fixture
def results():
    return compare({"<b>$x^$": first, "=paper": "dec-klucb"}, **SMALL_RING)


def test_tables_keep_names_as_text(results):
    assert str(results["=paper"].mean_regret) in str(results).splitlines()[3]
    assert "<b>$x^$" in str(results)
    assert "&lt;b&gt;$x^$" in results._repr_html_()
    assert "<b>" not in results._repr_html_()


def test_plots_hold_the_curves(results, folder):
    figure = results.plot()
    assert pyplot.fignum_exists(figure.number)
    curves = [line.get_ydata() for line in figure.axes[0].lines]
    np.testing.assert_array_equal(curves, [r.mean_curve.mean(axis=0) for r in results.values()])
    assert [text.get_text() for text in figure.legends[0].texts] == ["<b>$x^$", "=paper"]
    figure.savefig("by hand.png")
    worst = results["=paper"].plot("deep/one.pdf").axes[0].lines[1].get_ydata()[-1]
    assert worst == pytest.approx(results["=paper"].worst_regret.mean)
    assert Path("deep/one.pdf").read_bytes().startswith(b"%PDF")
    pyplot.close("all")
    for arguments in ({"file": "plot"}, {"scenario": "ring"}, {"show": "best"}):
        with pytest.raises(MabnetError):
            results.plot(**arguments)
    assert not pyplot.get_fignums()


def test_data_frames(results, monkeypatch):
    summary = results.to_pandas().set_index("policy")
    assert summary.loc["=paper", "mean_regret"] == results["=paper"].mean_regret.mean
    by_policy = results.to_pandas("agents").groupby("policy")["regret"].mean()
    np.testing.assert_allclose(by_policy[summary.index], summary["mean_regret"])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(MabnetError, match="pip install pandas"):
        results.to_pandas()


def test_a_saved_comparison_opens_whole(mabnet):
    results = compare(
        {"=mine": first},
        graph=nx.path_graph(3),
        arms=np.array([0.5, 0.1]),
        protocol=Consensus(),
        start_rounds=np.arange(3),
        max_cycles=np.int64(9),
        runs=2,
        seed=None,
    )
    results.save("study")
    saved = load_results("study")
    assert saved.header == results.header
    assert str(saved) == str(results)
    assert_same_result(saved["=mine"], results["=mine"])
    with open("study/summary.csv", newline="") as file:
        assert next(csv.DictReader(file))["policy"] == "'=mine"
    assert {"regret.png", "report.html"} < {path.name for path in Path("study").iterdir()}
    assert mabnet("report", "study")[0] == 0


def test_saving_may_fill_in_what_was_unknown_but_never_forgets_it(folder):
    known = compare(["ucb1"], **SMALL_RING)
    unknown = Comparison(known.header, {k: replace(r, stuck=np.empty(0)) for k, r in known.items()})
    for results in (unknown, unknown, known):
        results.save("study")
    with pytest.raises(MabnetError, match="overwrite=True"):
        unknown.save("study")
    assert_same_result(load_results("study")["ucb1"], known["ucb1"])


def test_saving_loses_no_earlier_results(folder):
    one, other = (compare({"mine": lambda _, k=k: k}, **SMALL_RING) for k in range(2))
    one.save("study")
    one.save("study")
    for different in (other, compare(["ucb1"], **SMALL_RING)):
        with pytest.raises(MabnetError, match="overwrite=True"):
            different.save("study")
    assert_same_result(load_results("study")["mine"], one["mine"])
    other.save("study", overwrite=True)
    assert_same_result(load_results("study")["mine"], other["mine"])


@pytest.mark.slow
def test_in_a_notebook(folder):
    cells = [
        "from mabnet_env import compare, compiled\nARM = 0\n"
        "@compiled\ndef mine(observation):\n    return ARM\n"
        "setting = dict(arms=[1, 0], shuffle_arms=False, max_cycles=10, runs=2)",
        "results = compare([mine, 'ucb1'], **setting)\nresults",
        "results.plot()",
        "ARM = 1\nprint(compare([mine], workers=2, progress=False, **setting)['mine'].mean_regret)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook, timeout=300).execute()
    _, (bar, table), (plot,), (printed,) = (cell.outputs for cell in notebook.cells)
    assert "100%" in bar.data["text/plain"]
    assert "0.0 ± 0.0</td>" in table.data["text/html"]
    assert "image/png" in plot.data
    assert printed.text.startswith("10.0")


def test_edits_to_the_header_are_shown_and_saved(results, folder):
    assert "ring study" not in results.report("before.html").read_text("utf-8")
    results.header["name"] = "ring study"
    results.header["pairs"][0]["remark"] = "my own key"
    results.save("study")
    assert "<h1>ring study</h1>" in Path("study/report.html").read_text("utf-8")
    assert load_results("study").header == results.header


def test_a_missing_key_says_which_key_to_use():
    with pytest.warns(UserWarning, match="cannot run"):
        results = compare(
            ["ucb1", "dec-thompson"], graph="cycle(n=3, directed=True)", max_cycles=2, runs=2
        )
    scenario = "cycle(n=3, directed=True)"
    for key, answer in [
        ("nope", "unknown policy 'nope'; choose from ucb1, dec-thompson"),
        (0, "unknown policy 0; choose from ucb1"),
        ("UCB1", "did you mean 'ucb1'"),
        ("dec-thompson", "has no result, since it cannot run: protocol 'totals' needs"),
        (("ucb1", scenario), "the scenario comes first"),
        (("star", "ucb1"), "unknown scenario 'star'"),
        (scenario, "name a policy too"),
    ]:
        with pytest.raises(KeyError, match=answer):
            results[key]
        assert key not in results
        assert results.get(key) is None


def test_a_policy_alone_is_no_key_among_several_scenarios(folder):
    Path("two.toml").write_text("runs = 2\n[[scenario]]\nsweep = { max_cycles = [2, 3] }")
    results = run_suite(["ucb1"], "two.toml", progress=False)
    with pytest.raises(KeyError) as error:
        results["ucb1"]
    assert eval(str(error.value).rpartition("as in ")[2]).rounds[-1] == 2


def test_a_guess_at_an_attribute_gets_the_real_one(results):
    result = next(iter(results.values()))
    with pytest.raises(AttributeError, match=r"write results\.to_pandas\(\)"):
        _ = results.df
    with pytest.raises(AttributeError, match=r"write result\.mean_regret"):
        _ = result.regret
    assert not hasattr(result, "colour")
