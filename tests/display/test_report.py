"""What the report's page holds, read as a browser would read it."""

import base64
import hashlib
import json
import re
from html.parser import HTMLParser

import pytest
from matplotlib.colors import to_hex

from mabnet_env import compare

NASTY = "</script><img src=x onerror=alert(1)><!--"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = []
        self.scripts = []
        self.text = ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem == "script":
            self.scripts.append(data)
        elif not self.cdata_elem:
            self.text += data


@pytest.fixture(scope="module")
def results():
    policies = {"paper": "dec-klucb", NASTY: lambda o: 0, "alone": "klucb"}
    return compare(policies, graph="star(n=4)", arms=[0.6, 0.4], max_cycles=600, runs=12)


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    return Page(results.report(tmp_path_factory.mktemp("page") / "page.html").read_text("utf-8"))


def test_it_is_offline_and_runs_only_its_own_script(page):
    for tag, attributes in page.tags:
        assert not [name for name in attributes if name.startswith("on")], tag
        assert attributes.get("src", attributes.get("href", "#")).startswith(("data:", "#"))
    (policy,) = (a["content"] for _, a in page.tags if "http-equiv" in a)
    digest = base64.b64encode(hashlib.sha256(page.scripts[-1].encode()).digest()).decode()
    assert policy.startswith("default-src 'none'")
    assert policy.endswith(f"script-src 'sha256-{digest}'")
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|eval\(", page.scripts[-1])


def test_it_leads_with_the_users_policy_and_names_the_setting(page):
    landmarks = [NASTY, "loses in 1", "Regret against numbers sent", "Winner: alone."]
    assert sorted(landmarks, key=page.text.index) == landmarks
    assert "Graph: star(n=4). Arms: [0.6, 0.4]." in page.text


def test_the_charts_hold_the_results(page, results):
    traffic, curves = (json.loads(script)["series"] for script in page.scripts[:2])
    sent = {each["policy"]: each["x"] for each in traffic}
    assert sent == {"paper": [6 * 4 / 4], NASTY: [6], "alone": [0]}  # Six arcs, four numbers each.
    for each in curves:
        mean, low, high = results[each["policy"]].mean_regret
        ends = [each[key][-1] for key in ("y", "low", "high")]
        assert ends == pytest.approx([mean, low, high], rel=1e-4)


def test_a_policy_keeps_its_colour(page, results):
    looks = json.loads(page.scripts[-2])["styles"]
    figure = results.plot()
    (legend,) = figure.legends
    drawn = zip(legend.get_texts(), legend.legend_handles, strict=True)
    assert {text.get_text(): to_hex(line.get_color()) for text, line in drawn} == {
        name: color for name, (color, *_) in looks.items()
    }
    assert looks["paper"][0] == looks["alone"][0] != looks[NASTY][0]
