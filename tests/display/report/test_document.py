"""What the report holds, and how a browser lays it out."""

import base64
import hashlib
import json
import re
from pathlib import Path

import pytest
from matplotlib.colors import to_hex

from mabnet_env import MabnetWarning, compare, load_results
from mabnet_env.results.outputs import looks_like_ours
from tests.browser import scrolls_sideways
from tests.display.report.reading import NASTY, Source, drawing, unfold_all

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_it_is_offline_and_runs_only_its_own_script(one_scenario):
    page = Source(one_scenario.file)
    for tag, attributes in page.tags:
        assert not [name for name in attributes if name.startswith("on")], tag
        assert attributes.get("src", attributes.get("href", "#")).startswith(("data:", "#"))
    (policy,) = (a["content"] for _, a in page.tags if "http-equiv" in a)
    digest = base64.b64encode(hashlib.sha256(page.scripts[-1].encode()).digest()).decode()
    assert policy.startswith("default-src 'none'")
    assert policy.endswith(f"script-src 'sha256-{digest}'")
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|eval\(", page.scripts[-1])


def test_one_scenario_leads_with_its_setting_and_the_terminals_verdict(one_scenario):
    text = Source(one_scenario.file).text
    verdict = re.search(r"Winner: alone\..*? more regret", text)[0]
    assert verdict in " ".join(str(one_scenario.results).split())
    landmarks = ["Graph: star(n=4). Arms: [0.6, 0.4].", verdict, f"{NASTY} loses", "mean regret"]
    assert sorted(landmarks, key=text.index) == landmarks
    assert "Of 1 scenario" not in text


def test_a_policy_keeps_its_colour(one_scenario):
    looks = json.loads(Source(one_scenario.file).scripts[-2])
    (legend,) = one_scenario.results.plot().legends
    drawn = zip(legend.get_texts(), legend.legend_handles, strict=True)
    colors = {name: look["color"] for name, look in looks.items()}
    assert {text.get_text(): to_hex(line.get_color()) for text, line in drawn} == colors
    assert colors["paper"] == colors["alone"] != colors[NASTY]


def test_a_page_with_a_very_long_name_is_still_known_as_ours(reported):
    results = load_results(FIXTURES / "results-v2.npz")
    results.header["name"] = '"' * 5000
    assert looks_like_ours(reported(results).file)


def test_a_failure_comes_before_the_results(reported):
    policies = {"broken": lambda observation: 1 // 0, "fine": "random"}
    with pytest.warns(MabnetWarning):
        results = compare(policies, graph="path(n=2)", max_cycles=5, runs=1)
    text = Source(reported(results).file).text
    landmarks = ["broken failed", "ZeroDivisionError", "Traceback", "mean regret"]
    assert sorted(landmarks, key=text.index) == landmarks


def test_the_verdict_and_the_curves_are_on_the_first_screen(open_page, one_scenario):
    page = open_page(one_scenario.file, width=1280, height=800)
    assert drawing(page, 0).title("y").startswith("mean regret")
    verdict = page.locator(".verdict").bounding_box()
    regret = page.locator(".chart").nth(0).bounding_box()
    traffic = page.locator(".chart").nth(1).bounding_box()
    assert verdict["y"] < regret["y"] == traffic["y"]
    assert regret["y"] + regret["height"] <= 800


@pytest.mark.parametrize("job", ["one_scenario", "two_keys", "suite"])
def test_no_table_is_cut_off_on_a_laptop(job, open_page, request):
    page = open_page(request.getfixturevalue(job).file, width=1280)
    page.locator(".scenario ~ .scenario").evaluate_all("(all) => all.forEach((s) => s.remove())")
    unfold_all(page)  # One scenario stands for all, since drawing them takes long.
    hidden_widths = page.locator(".scroll").evaluate_all(
        "(all) => all.map((table) => table.scrollWidth - table.clientWidth)"
    )
    assert set(hidden_widths) == {0}
    assert not scrolls_sideways(page)


@pytest.mark.parametrize(
    ("job", "heading"),
    [("one_scenario", "mean regret"), ("two_keys", "dec-ucb1"), ("suite", "mean regret")],
)
def test_the_first_table_shows_the_regret_on_a_phone(job, heading, open_page, request):
    page = open_page(request.getfixturevalue(job).file, width=390)
    table = page.locator(".scroll").first
    column = table.locator("th", has_text=heading).bounding_box()
    visible = table.bounding_box()
    assert column["x"] + column["width"] <= visible["x"] + visible["width"]
    page.locator("details").first.evaluate("(section) => (section.open = true)")
    assert not scrolls_sideways(page)


def test_the_charts_follow_the_window(open_page, one_scenario):
    page = open_page(one_scenario.file, width=1280)
    page.set_viewport_size({"width": 390, "height": 800})
    page.locator(".panel > svg[viewBox^='0 0 358 ']").first.wait_for()
    assert not scrolls_sideways(page)


def test_a_heading_sorts_its_table_by_number_or_by_name(open_page, one_scenario):
    results = one_scenario.results
    table = open_page(one_scenario.file).locator("table").first
    best_first = sorted(["paper", NASTY, "alone"], key=lambda name: results[name].worst_regret.mean)

    def after_clicking(heading):
        table.get_by_role("button", name=heading).click()
        return [name.strip() for name in table.locator("td:first-child").all_text_contents()]

    assert after_clicking("worst agent") == best_first
    assert after_clicking("worst agent") == best_first[::-1]
    assert after_clicking("policy") == [NASTY, "alone", "paper"]


def test_a_hostile_name_stays_text(open_page, one_scenario):
    page = open_page(one_scenario.file)
    unfold_all(page)
    assert page.locator("img").count() == 0
    assert NASTY in page.title()
    assert NASTY in page.inner_text("h1")
    assert NASTY in page.locator(".legend").first.locator("button").all_text_contents()


@pytest.mark.parametrize("file", ["results-v1.npz", "results-v3.npz", "results-v4-sweep.npz"])
def test_results_of_older_formats_are_drawn(file, open_page, reported):
    page = open_page(reported(load_results(FIXTURES / file)).file)
    unfold_all(page)
    assert page.locator(".chart:not(:has(.series))").count() == 0
    assert page.locator("path[d*=NaN], path[d*=Infinity], [transform*=NaN]").count() == 0
