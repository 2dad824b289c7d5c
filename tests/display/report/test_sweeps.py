"""The report of a sweep."""

import numpy as np
import pytest

from mabnet_env import compare
from tests.display.report.reading import Source, drawing, overlapping

TINY = {"arms": [0.9, 0.1], "max_cycles": 20, "runs": 3}


@pytest.fixture(scope="module")
def tuning(reported):
    sweep = {"policy.beta": [0.01, 0.1, 1]}
    return reported(compare(["dec-ucb1", "random"], graph="path(n=3)", sweep=sweep, **TINY))


def test_a_policys_argument_gets_a_figure_with_level_lines_for_the_others(tuning):
    chart = Source(tuning.file).charts[0]
    assert chart["x"] == {"title": "beta", "scale": "log"}
    swept, level = chart["panels"][0]["series"]
    regrets = [tuning.results[f"dec-ucb1(beta={beta})"].mean_regret.mean for beta in swept["x"]]
    assert swept["y"] == pytest.approx(regrets, rel=1e-4)
    assert (level["label"], level["is_level"]) == ("random", True)


def test_an_experiment_with_figures_of_its_own_gets_none_against_an_argument(mabnet, folder):
    (folder / "e.toml").write_text(
        'graph = "path(n=3)"\nmax_cycles = 5\nruns = 2\n'
        '[[policy]]\nspec = "dec-ucb1"\nsweep = { beta = [0.1, 1] }\n'
        '[[figure]]\nname = "mine"\n'
    )
    mabnet("run", "e.toml", "--out", "out")
    mabnet("report", "out")
    page = Source(folder / "out" / "report.html")
    assert page.charts[0]["x"]["title"] == "round"
    assert [image["alt"] for tag, image in page.tags if tag == "img"] == ["mine"]


def test_panels_beyond_the_sixth_are_folded_and_none_is_lost(reported):
    sweep = {"graph.n": [2, 3], "max_cycles": list(range(2, 10))}
    page = Source(reported(compare(["random"], graph="path(n=2)", runs=1, sweep=sweep)).file)
    shown, folded = ([panel["title"] for panel in chart["panels"]] for chart in page.charts[:2])
    assert len(shown) == 6
    assert shown + folded == [f"max_cycles = {rounds}" for rounds in range(2, 10)]


def test_each_panel_draws_the_regrets_and_their_intervals(open_page, two_keys):
    page = open_page(two_keys.file)
    assert page.locator(".panel-title").all_inner_texts() == ["latency = 0", "latency = 3"]
    for index, latency in enumerate([0, 3]):
        panel = drawing(page, index)
        assert panel.title("x") == "number of agents (log scale)"
        assert panel.title("y") == "mean regret (log scale)"
        for policy in ("dec-ucb1", "random"):
            points = [{"graph.n": n, "latency": latency} for n in (4, 8, 16)]
            regrets = [two_keys.results[point, policy].mean_regret for point in points]
            sizes, means = panel.line(policy)
            assert sizes == pytest.approx([4, 8, 16], rel=0.01)
            drawn = np.column_stack([means, *panel.intervals(policy)])
            expected = np.maximum(regrets, 0)  # A log axis has no place for less.
            assert drawn == pytest.approx(expected, rel=0.01, abs=1e-6)


def test_the_figure_leads_and_a_table_has_a_row_for_each_value(open_page, two_keys):
    page = open_page(two_keys.file)
    table = page.locator("table").first
    figure = page.locator(".chart").first.bounding_box()
    assert figure["y"] + figure["height"] <= min(800, table.bounding_box()["y"])

    headings = [text.strip() for text in table.locator("th").all_text_contents()]
    assert headings == ["graph.n", "latency", "dec-ucb1", "random"]
    table.get_by_role("button", name="graph.n").click()
    sizes = table.locator("td:first-child").all_inner_texts()
    assert sizes == ["4", "4", "8", "8", "16", "16"]
    regret = two_keys.results[{"graph.n": 16, "latency": 3}, "random"].mean_regret
    assert table.locator("td").last.inner_text() == f"{regret}!"  # Five runs earn a caution.


def test_a_scenario_is_drawn_only_once_its_link_unfolds_it(open_page, two_keys):
    page = open_page(two_keys.file)
    assert page.locator(".scenario[open], .scenario .series").count() == 0
    page.locator("table").first.locator("a").last.click()
    page.locator(".scenario .series").first.wait_for(state="attached")
    assert "graph.n=8, latency=3" in page.locator(".scenario[open] h3").inner_text()


def test_values_that_are_not_numbers_are_named_and_not_joined(open_page, reported):
    graphs = ["path(n=3)", "star(n=4)", "gnp(n=5, p=0.9)"]
    results = compare(["random"], sweep={"graph": graphs}, **TINY)
    panel = drawing(open_page(reported(results).file), 0)
    assert list(panel.ticks("x")) == graphs
    assert overlapping(panel.panel.locator("text")) == []
    assert panel.part("random", ".line").count() == 0
    x, y = panel.marker_pixels("random")
    assert x == pytest.approx(list(panel.ticks("x").values()), abs=0.1)
    regrets = [results[{"graph": graph}, "random"].mean_regret.mean for graph in graphs]
    assert panel.read_off("y", y) == pytest.approx(regrets, abs=0.02)
