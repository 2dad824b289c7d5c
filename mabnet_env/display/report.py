"""The report: one self-contained HTML page on a job's results.

This module gathers the values of each section, and the templates in `page` lay them out.
"""

import base64
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from mabnet_env import theory
from mabnet_env.core.archive import atomic
from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.core.errors import MabnetError
from mabnet_env.display import captions, charts, outcomes, pages, plots
from mabnet_env.display.styles import leading_policies, styles
from mabnet_env.drawing import canvas
from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import FigureSelection, ScenarioFacts
from mabnet_env.results.result import Result, gaussian_sd
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics import bootstrap
from mabnet_env.statistics.claims import verdicts
from mabnet_env.statistics.overall import overall_ranking, unranked
from mabnet_env.statistics.scores import (
    ALONE,
    YARDSTICK,
    Track,
    charged_regret_columns,
    charged_regrets,
    score_tracks,
)
from mabnet_env.statistics.standings import Standing, duels, ranked, ranking, yes_or_no

_MOST_ROWS = 50
_MOST_CURVES = 6  # Shown at first. The reader turns on the others.
_DARKEST_HEAT = 5

Section = dict[str, Any]  # The values that a part of a template shows, by name.


class _Picture(NamedTuple):
    """A picture in the page, with the words that stand for it in a screen reader."""

    png_in_base64: str
    description: str


class _AgentRow(NamedTuple):
    """An agent, and its regret under each policy."""

    label: str
    regrets: list[Estimate]


class _ArmRow(NamedTuple):
    """An arm, and its share of each policy's pulls."""

    label: str
    mean: float
    mean_as_text: str
    shares: list[float]


def write_report(results: ResultSet, path: Path) -> None:
    """Write the report to an .html file, whose folder need not exist yet."""
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        raise MabnetError(f"a report must be an .html file, not {path}")
    path.parent.mkdir(parents=True, exist_ok=True)
    page = _as_page(results)
    with atomic(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _as_page(results: ResultSet) -> str:
    header = results.header
    leading = leading_policies(header)
    tracks = score_tracks(results)
    rankings = {name: ranking(results, name) for name in header.scenarios}
    overall = [] if tracks else overall_ranking(results)
    cautions = [row.caution for rows in rankings.values() for row in rows]
    return pages.render(
        _templates(),
        "report",
        name=header.name,
        version=header.configuration.mabnet_version,
        styles=styles(header.configuration.policies),
        leading=leading,
        leads=[_policy_section(results, rankings, policy) for policy in leading],
        traffic=_traffic_chart(results, has_overall_ranking=bool(overall)),
        tracks=[_track_section(results, name, track) for name, track in tracks.items()],
        overall=overall,
        rankings={name: {row.policy: row for row in rows} for name, rows in rankings.items()},
        numbers={name: number for number, name in enumerate(rankings, 1)},
        verdicts=list(verdicts(results)),
        figures=[
            _picture(results, figure)
            for figure in header.figures
            if plots.has_content(results, figure)
        ],
        scenarios=[_scenario_section(results, name, rows) for name, rows in rankings.items()],
        caution_key=outcomes.caution_key(cautions),
        configuration=json.dumps(header.configuration.as_json, indent=1, ensure_ascii=False),
    )


def _templates() -> jinja2.Environment:
    templates = pages.templates()
    templates.filters |= {"yes_or_no": yes_or_no, "number": "{:,.0f}".format, "heat": _heat}
    templates.filters["regret_of"] = captions.regret
    templates.globals |= {"YARDSTICK": YARDSTICK, "ALONE": ALONE, "NO_THEORY": captions.NO_THEORY}
    return templates


def _heat(ratio: float) -> int:
    """How dark to shade a ratio of regrets: one step for each factor of 2.5."""
    if ratio > 1:
        return min(_DARKEST_HEAT, int(math.log(ratio, 2.5)))
    return 0


def _policy_section(
    results: ResultSet, rankings: dict[str, list[Standing]], policy: str
) -> Section:
    """How one of the user's policies fared. The page leads with these sections."""
    places = []
    for name, track in score_tracks(results).items():
        for row in track.scores:
            if row.policy == policy:
                places.append((name, row, len(track.scores)))
    by_scenario = duels(rankings, policy)
    pairs = results.header.pairs
    return {
        "policy": policy,
        "unranked": unranked(results.header).get(policy),
        "places": places,
        "duels": by_scenario,
        "against_alone": {
            "beats": [name for name, duel in by_scenario.items() if ALONE in duel.beats],
            "loses to": [name for name, duel in by_scenario.items() if ALONE in duel.beaten_by],
        },
        "absent": [pair for pair in pairs if pair.policy == policy and not pair.is_done],
    }


def _traffic_chart(results: ResultSet, has_overall_ranking: bool) -> charts.Chart | None:
    """The chart of regret against traffic over all scenarios, if they have the same policies."""
    tracks = list(score_tracks(results).values())
    if tracks:
        return charts.score_and_traffic(results, tracks[0])
    scenarios = results.header.scenario_names
    if has_overall_ranking or len(scenarios) == 1:
        return charts.regret_and_traffic(results, scenarios)
    return None


def _track_section(results: ResultSet, name: str, track: Track) -> Section:
    outcome = outcomes.track_outcome(results, track)
    section: Section = {"name": name, **track._asdict(), "outcome": outcome}
    if not track.scores:
        return section
    policies = [row.policy for row in track.scores]
    leading = leading_policies(results.header)
    # All are measured against the first of the user's policies, or else against the best.
    rival = next((policy for policy in leading if policy in policies), policies[0])
    regrets = charged_regret_columns(results, track.scenarios, policies)
    rival_regrets = charged_regrets(results, track.scenarios, rival)
    return section | {
        "rival": rival,
        "chances": bootstrap.chances_of_improvement(regrets, rival_regrets),
        "sent": [charts.traffic(results, track.scenarios, policy) for policy in policies],
        "profiles": charts.profiles(results, track) | {"shown": _shown_at_first(policies, leading)},
    }


def _shown_at_first(best_first: list[str], leading: list[str]) -> list[str]:
    """The curves that begin turned on: the user's, both ends of the scale, and the best others."""
    if len(best_first) <= _MOST_CURVES:
        return [*best_first, YARDSTICK]
    ends = [YARDSTICK, ALONE] if ALONE in best_first else [YARDSTICK]
    without_repeats = list(dict.fromkeys([*leading[:3], *ends, *best_first]))
    return without_repeats[:_MOST_CURVES]


def _scenario_section(results: ResultSet, name: str, standings: list[Standing]) -> Section:
    header = results.header
    facts = header.scenarios[name]
    section: Section = {
        "name": name,
        "facts": facts,
        "size": captions.size(header, name),
        "conditions": captions.conditions_in_sentences(header, name),
        "outcome": outcomes.scenario_outcome(header, name, ranked(standings)),
        "standings": standings,
        "absent": header.absent_from(name),
    }
    if not standings:
        return section
    played = [row for row in standings if not row.result.is_shipped]
    return section | {
        "charts": _scenario_charts(results, name, standings, played),
        "images": [] if facts.arcs is None else [_picture_of_the_graph(results, name)],
        "played": played,
        "agents": _agent_rows(played, facts),
        "arms": _arm_rows(standings, facts),
        "lower_bound": _lower_bound(standings[0].result, facts),
    }


def _lower_bound(result: Result, facts: ScenarioFacts) -> float | None:
    """The c of the lower bound c log T, or None on Gaussian arms."""
    if gaussian_sd(result) is not None:
        return None
    return float(theory.lower_bound(result.means, facts.agents).mean())


def _scenario_charts(
    results: ResultSet, name: str, standings: list[Standing], played: list[Standing]
) -> list[charts.Chart]:
    """A scenario's charts. Only the `played` policies have results on single agents."""
    drawn = [charts.curves(standings), charts.curves(standings, worst=True)]
    do_degrees_differ = bool(played) and np.ptp(played[0].result.degrees) > 0
    if do_degrees_differ:
        drawn.append(charts.by_degree(played))
    shown = _shown_at_first([row.policy for row in standings], leading_policies(results.header))
    for chart in drawn:
        chart["shown"] = shown
    if len(results.header.scenarios) > 1:
        drawn.append(charts.regret_and_traffic(results, [name]))
    return drawn


def _agent_rows(played: list[Standing], facts: ScenarioFacts) -> list[_AgentRow]:
    rows = []
    for agent in range(min(facts.agents, _MOST_ROWS)):
        regrets = [standing.result.agent_regret(agent) for standing in played]
        rows.append(_AgentRow(_label(facts.agent_labels, agent), regrets))
    return rows


def _arm_rows(standings: list[Standing], facts: ScenarioFacts) -> list[_ArmRow]:
    """The arms, best first. Where each run draws its own means, an arm is known by its place."""
    means = standings[0].result.means
    best_first = (-means).argsort(axis=1, stable=True)[:, :_MOST_ROWS]
    mean_by_place = np.take_along_axis(means, best_first, axis=1).mean(axis=0)
    shares_by_policy = []
    for standing in standings:
        pulls = standing.result.pulls
        pulls_by_place = np.take_along_axis(pulls, best_first, axis=1).sum(axis=0)
        shares_by_policy.append(pulls_by_place / max(1, pulls.sum()))

    sd = gaussian_sd(standings[0].result)
    do_means_vary = np.ptp(means, axis=0).any()
    rows = []
    for place, mean in enumerate(mean_by_place):
        if do_means_vary:
            label = f"no. {place + 1} of its run"
        else:
            label = _label(facts.arm_labels, best_first[0, place])
        text = f"{mean:.4g}" if sd is None else down_to(mean, reward_step(mean_by_place, sd))
        rows.append(_ArmRow(label, mean, text, [shares[place] for shares in shares_by_policy]))
    return rows


def _label(labels: list[str] | None, index: int) -> str:
    return labels[index] if labels else str(index)


def _picture_of_the_graph(results: ResultSet, scenario: str) -> _Picture:
    is_random = results.header.scenarios[scenario].random_graph
    title = "The graph of run 0" if is_random else "The graph"
    graph = FigureSelection(scenario=scenario, policies=[], groups={}, show="graph", title=title)
    return _picture(results, graph, dpi=80)


def _picture(results: ResultSet, selection: FigureSelection, dpi: int = 130) -> _Picture:
    figure = canvas.new_figure()
    plots.draw_selection(figure, results, selection)
    png = canvas.encode(figure, dpi=dpi)
    description = selection.name if selection.title is None else selection.title
    return _Picture(base64.b64encode(png).decode(), description)
