"""The values of the report's section on one scenario, which scenario.html.jinja lays out."""

from typing import NamedTuple

import numpy as np

from mabnet_env import theory
from mabnet_env.core.digits import down_to, reward_step
from mabnet_env.display import captions, outcomes
from mabnet_env.display.pages import Section
from mabnet_env.display.report import charts
from mabnet_env.display.report.graph_picture import picture_of_the_graph
from mabnet_env.display.styles import leading_policies
from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import ScenarioFacts
from mabnet_env.results.result import Result, gaussian_sd
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import keys_of, values_by_name
from mabnet_env.statistics.standings import Standing, ranked

_MOST_ROWS = 50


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


def scenario_section(results: ResultSet, name: str, standings: list[Standing]) -> Section:
    header = results.header
    facts = header.scenarios[name]
    absent = header.absent_from(name)
    section: Section = {
        "name": name,
        "facts": facts,
        "size": captions.size(header, name),
        "conditions": captions.conditions_in_sentences(header, name),
        "outcome": outcomes.scenario_outcome(header, name, ranked(standings)),
        "standings": standings,
        "failed": [record for record in absent if record.has_failed],
        "unable": [record for record in absent if not record.has_failed],
    }
    if not standings:
        return section

    played = [row for row in standings if not row.result.is_shipped]
    policies = [row.policy for row in standings]
    own_sweeps = [sweep for sweep in header.policy_sweeps if sweep.points.keys() & policies]
    shown = charts.shown_at_first(policies, leading_policies(header))
    all_charts = _charts(standings, played, shown)
    return section | {
        "first_charts": all_charts[:2],
        "more_charts": all_charts[2:],
        "scatter": charts.regret_and_traffic(results, [name]),
        "graph": picture_of_the_graph(facts),
        "swept_keys": keys_of(own_sweeps),
        "swept_values": values_by_name(own_sweeps),
        "played": played,
        "agents": _agent_rows(played, facts),
        "arms": _arm_rows(standings, facts),
        "lower_bound": _lower_bound(standings[0].result, facts),
    }


def _charts(
    standings: list[Standing], played: list[Standing], shown: list[str]
) -> list[charts.Chart]:
    """A scenario's charts, without those that would be empty. The first two lead its section."""
    possible = [
        charts.regret_curves(standings),
        charts.traffic_curves(standings, "numbers"),
        charts.regret_curves(standings, worst=True),
        charts.traffic_curves(standings, "messages"),
        charts.by_degree(played),
    ]
    return [charts.beginning_with(chart, shown) for chart in possible if chart is not None]


def _lower_bound(result: Result, facts: ScenarioFacts) -> float | None:
    """The c of the lower bound c log T, or None on Gaussian arms."""
    if gaussian_sd(result) is not None:
        return None
    return float(theory.lower_bound(result.means, facts.agents).mean())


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
