"""The charts of the report: their data, and the values that a browser draws."""

from pathlib import Path

import pytest

from mabnet_env import load_results
from tests.display.report.reading import NASTY, Drawing, Source, drawing, overlapping

FIXTURES = Path(__file__).parents[2] / "fixtures"


def scatter_of(page):
    return Drawing(page.locator(".panel > svg:has(.label)").first)


def test_the_curves_end_in_the_results(one_scenario):
    (panel,) = Source(one_scenario.file).charts[0]["panels"]
    assert len(panel["series"]) == 3
    for series in panel["series"]:
        ends = [series[key][-1] for key in ("y", "low", "high")]
        assert ends == pytest.approx(one_scenario.results[series["label"]].mean_regret, rel=1e-4)


def test_three_policies_get_no_scatter_plot(one_scenario):
    assert {chart["kind"] for chart in Source(one_scenario.file).charts} == {"curves", "points"}


def test_old_results_get_no_chart_of_traffic(reported):
    charts = Source(reported(load_results(FIXTURES / "results-v4.npz")).file).charts
    assert [chart["y"]["title"] for chart in charts[:2]] == ["mean regret", "worst agent's regret"]


def test_the_regret_is_drawn_at_its_values(open_page, one_scenario):
    regret = drawing(open_page(one_scenario.file), 0)
    for policy in ("paper", NASTY, "alone"):
        result = one_scenario.results[policy]
        rounds, heights = regret.line(policy)
        assert rounds == pytest.approx(result.rounds, abs=0.2)
        assert heights == pytest.approx(result.mean_curve.mean(axis=0), abs=0.05)


def test_the_traffic_is_drawn_at_its_values(open_page, one_scenario):
    traffic = drawing(open_page(one_scenario.file), 1)
    assert traffic.title("y").startswith("numbers sent")
    rounds, sent = traffic.line("paper")
    assert sent == pytest.approx(6 * 4 * rounds, abs=10)  # Six arcs, four numbers each.
    assert traffic.line("alone")[1] == pytest.approx(0, abs=10)


def test_a_name_turns_its_curves_off_and_on_in_every_chart(open_page, one_scenario):
    page = open_page(one_scenario.file)
    buttons = page.locator(".legend button[data-label=paper]")
    curves = page.locator(".series[data-label=paper]")
    buttons.first.click()
    assert curves.count() == 0
    assert buttons.last.get_attribute("aria-pressed") == "false"
    assert drawing(page, 0).labels() == ["alone", NASTY]
    buttons.last.click()
    assert curves.count() == page.locator(".chart").count()


def test_lines_differ_without_their_colours_and_match_their_keys(open_page, one_scenario):
    page = open_page(one_scenario.file)

    def shape(element):
        dashes = element.locator(".line").get_attribute("stroke-dasharray")
        return dashes, element.locator(".marker").first.get_attribute("d")

    chart = page.locator(".chart").first
    lines = {shape(series) for series in chart.locator(".series").all()}
    assert len({marker for _, marker in lines}) == 3
    assert {shape(key) for key in chart.locator(".key").all()} == lines
    assert {shape(key) for key in page.locator("table").first.locator(".key").all()} == lines


def test_the_scatter_plot_has_true_log_scales_and_clear_labels(open_page, suite):
    scatter = scatter_of(open_page(suite.file, width=390))
    assert scatter.title("x").endswith("(log scale)")
    assert scatter.title("y").endswith("(log scale)")
    scores = suite.results.scores()
    for policy in ("dec-klucb", "gosine", "random"):
        _, y = scatter.marker_pixels(policy)
        assert scatter.read_off("y", y) == pytest.approx([scores[policy].mean], rel=0.01)

    # A policy that sends nothing stands apart, to the left of the scale.
    (x,), _ = scatter.marker_pixels("random")
    assert x == pytest.approx(scatter.ticks("x")["none"], abs=0.1)
    assert x < float(scatter.panel.locator(".axis-break").get_attribute("x"))
    sent = scatter.read_off("x", scatter.marker_pixels("dec-klucb")[0])
    table = scatter.panel.page.locator("table", has_text="per agent and round").first
    row = table.locator("tbody tr", has_text="dec-klucb")
    assert sent == pytest.approx([float(row.locator("td").nth(-2).inner_text())], rel=0.01)

    labels = scatter.panel.locator(".label")
    assert labels.count() == len(scatter.labels())
    assert overlapping(labels) == []
