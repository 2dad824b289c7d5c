"""The replay's page, in a browser. What it shows is compared with the episode's snapshots."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_hex

from mabnet_env import watch
from tests.browser import scrolls_sideways

HOSTILE_NAMES = ['</script><img src=x onerror="alert(1)">', "<b>&amp;{{ 1 }}", "W" * 200]


def saved_replay(tmp_path_factory, policy, **setting):
    replay = watch(policy, shuffle_arms=False, **setting)
    return replay, replay.save(tmp_path_factory.mktemp("replay") / "replay.html")


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    """Twenty rounds on rough links. Arms 0 and 2 tie for best, and agent 3 leaves."""
    return saved_replay(
        tmp_path_factory,
        "dec-ucb1",
        graph="cycle(n=5)",
        arms=[0.7, 0.30646, 0.7, 0.5],
        max_cycles=20,
        message_loss=0.3,
        link_failure=0.2,
        faulty=[1],
        stop_rounds=[None, None, None, 8, None],
        agent=2,
    )


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """Too many rounds to keep them all, on Gaussian arms, with names that look like HTML."""
    return saved_replay(
        tmp_path_factory,
        lambda observation: 1,
        graph=nx.path_graph(HOSTILE_NAMES),
        arms="gaussian(means=[-1200, -1500, -1000], sd=300)",
        max_cycles=2000,
        start_rounds=[4, 4, 6],
    )


@pytest.fixture
def page(open_page, rough):
    """The rough episode's page. Its time passes only when a test says so."""
    _, file = rough
    page = open_page(file)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    return page


def shown_round(page):
    return int(page.inner_text("#round").split()[1].replace(",", ""))


def attributes(page, selector, name):
    read = "(elements, name) => elements.map((element) => element.getAttribute(name))"
    return page.locator(selector).evaluate_all(read, name)


def table_columns(page):
    rows = [row.split("\t") for row in page.locator("#numbers tr").all_inner_texts()[1:]]
    return [list(column) for column in zip(*rows, strict=True)]


def shown_labels(page, selector):
    """The box of each label that is not hidden, by its text."""
    read = "(labels) => labels.map((label) => [label.textContent, label.getBoundingClientRect()])"
    return dict(page.locator(f"{selector}:visible").evaluate_all(read))


def overlap(one, other):
    return all(
        one[start] < other[start] + other[size] and other[start] < one[start] + one[size]
        for start, size in [("x", "width"), ("y", "height")]
    )


def test_it_opens_paused_on_the_first_pulls(page):
    page.clock.run_for(1000)
    assert page.inner_text("#round") == "round 1 of 20"
    assert page.input_value("#agent") == "2"
    assert all(fill.startswith("#") for fill in attributes(page, ".agent", "fill"))


def test_it_opens_later_if_all_agents_start_late(open_page, long):
    _, file = long
    page = open_page(file)
    assert shown_round(page) == 5
    assert attributes(page, ".agent", "fill")[2] == "url(#hatching)"


def test_every_best_arm_has_a_star(page, open_page, long):
    assert table_columns(page)[0] == ["0 ★", "1", "2 ★", "3"]
    assert page.locator("#arm-key strong").all_inner_texts() == ["arm 0 ★ best", "arm 2 ★ best"]
    assert page.locator("#arms .star").count() == 2

    _, file = long
    names, _, means = table_columns(open_page(file))[:3]
    assert names == ["0", "1", "2 ★"]
    assert means == ["-1,200", "-1,500", "-1,000"]


def test_play_pause_and_speed(page):
    page.click("#play")
    page.clock.run_for(3 * 150)
    assert (shown_round(page), page.inner_text("#play")) == (4, "Pause")

    page.select_option("#speed", label="slow")
    page.clock.run_for(2 * 600)
    assert shown_round(page) == 6

    page.click("#play")
    page.clock.run_for(5000)
    assert (shown_round(page), page.inner_text("#play")) == (6, "Play")


def test_it_stops_at_the_end_and_can_play_again(page):
    page.click("#play")
    page.clock.run_for(5000)
    assert (shown_round(page), page.inner_text("#play")) == (20, "Play")
    page.click("#play")
    page.clock.run_for(150)
    assert shown_round(page) == 2


def test_stepping_pauses_and_stays_within_the_episode(page):
    page.click("#play")
    page.click("#forward")
    page.clock.run_for(1000)
    assert shown_round(page) == 2
    for _ in range(3):
        page.click("#back")
    assert shown_round(page) == 0
    page.fill("#slider", "20")
    page.click("#forward")
    assert shown_round(page) == 20


@pytest.mark.parametrize("focused", ["body", "#slider", "#play"])
def test_a_key_acts_once_wherever_the_focus_is(focused, page):
    page.focus(focused)
    for key in ["ArrowRight", "ArrowRight", "ArrowLeft", "Space"]:
        page.keyboard.press(key)
    assert shown_round(page) == 2
    page.clock.run_for(150)
    page.keyboard.press("Space")
    page.clock.run_for(1000)
    assert shown_round(page) == 3


def test_a_menu_keeps_its_own_keys(page):
    page.press("#agent", "ArrowRight")
    assert shown_round(page) == 1


def test_the_numbers_are_those_of_the_episode(page, rough):
    replay, _ = rough
    for round_number, agent in [(3, 0), (11, 1), (20, 4)]:
        now = replay.snapshots[round_number]
        page.fill("#slider", str(round_number))
        page.locator(".agent").nth(agent).click()

        _, counts, *rewards = table_columns(page)
        assert [int(count) for count in counts] == now.counts[agent].tolist()
        expected = [now.means, now.sample_means[agent], now.estimates[agent], now.index[agent]]
        assert np.array(rewards, float) == pytest.approx(np.array(expected), abs=0.000501)
        assert page.inner_text("tr.pulled").startswith(str(now.arms[agent]))

        honest = now.regret[now.honest]
        assert page.inner_text("#regret") == (
            f"Regret so far: {now.regret[agent]:.2f} for agent {agent}; "
            f"{honest.mean():.2f} on average, and {honest.max():.2f} at worst."
        )
        on_a_best_arm = np.isin(now.arms[now.honest], [0, 2]).sum()
        assert page.inner_text("#best-share").endswith(f"a best arm: {on_a_best_arm} of 4.")


def test_the_graph_shows_pulls_links_and_faults(page, rough):
    replay, _ = rough
    now = replay.snapshots[12]
    page.fill("#slider", "12")
    arm_colors = attributes(page, "#arms .bar", "fill")
    expected = [arm_colors[arm] if arm >= 0 else "url(#hatching)" for arm in now.arms]
    assert attributes(page, ".agent", "fill") == expected

    states = np.array(attributes(page, "#graph .arc", "class"))
    for state, mark in [("arc down", "link down"), ("arc lost", "message lost")]:
        assert now.marks[mark].any()
        assert (states == state).tolist() == now.marks[mark].tolist()

    agents = page.locator("#graph g")
    for selector, agent in [("rect.mark", 1), (".ring", 2), (".cross", 3)]:
        assert page.locator(f"#graph {selector}:visible").count() == 1
        assert agents.nth(agent).locator(selector).is_visible()


def test_the_timeline_has_a_pixel_for_each_pull(page, rough):
    replay, _ = rough
    read = "(canvas) => [...canvas.getContext('2d').getImageData(0, 0, 21, 5).data]"
    pixels = np.reshape(page.locator("#pulls").evaluate(read), (5, 21, 4)) / 255
    arm_colors = attributes(page, "#arms .bar", "fill")
    for now in replay.snapshots:
        for arm, pixel in zip(now.arms, pixels[:, now.round], strict=True):
            expected = f"{arm_colors[arm]}ff" if arm >= 0 else "#00000000"
            assert to_hex(pixel, keep_alpha=True) == expected


def test_a_click_above_a_tick_leads_to_its_round(page, open_page, long):
    _, file = long
    for shown, tolerance in [(page, 0), (open_page(file), 0.02)]:
        shown.locator("#round-axis").scroll_into_view_if_needed()
        ticks = shown_labels(shown, "#round-axis span")
        assert len(ticks) >= 8
        for label, box in ticks.items():
            shown.mouse.click(box["x"] + box["width"] / 2, box["y"] - 10)
            assert shown_round(shown) == pytest.approx(int(label.replace(",", "")), rel=tolerance)


def test_names_stay_text(open_page, long):
    _, file = long
    page = open_page(file)
    assert page.locator("#agent option").all_text_contents() == HOSTILE_NAMES
    assert page.locator("#agent-axis span").all_text_contents() == HOSTILE_NAMES
    assert HOSTILE_NAMES[0] in page.inner_text("#regret")
    assert page.locator("img, b").count() == 0


def test_it_fits_a_phone(open_page, rough, long):
    for _, file in [rough, long]:
        page = open_page(file)
        page.set_viewport_size({"width": 390, "height": 800})
        page.evaluate("new Promise(requestAnimationFrame)")  # By then the page has seen the resize.
        assert not scrolls_sideways(page)
        for selector in ["#round-axis span", "#agent-axis span", "#graph text"]:
            boxes = shown_labels(page, selector).values()
            assert len(boxes) >= 2
            assert not any(overlap(one, other) for one, other in combinations(boxes, 2))
