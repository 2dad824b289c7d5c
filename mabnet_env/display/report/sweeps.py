"""The values of the report's sections on sweeps, which sweep.html.jinja lays out."""

from collections.abc import Sequence

from mabnet_env.display import captions
from mabnet_env.display.pages import Section
from mabnet_env.display.report import charts
from mabnet_env.display.styles import leading_policies
from mabnet_env.display.sweep_outcomes import sweep_outcome
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import POLICY_PREFIX, UNNAMED, Sweep
from mabnet_env.statistics.panels import Line, Panel, panels

_MOST_PANELS = 6  # Any more are folded.


def scenario_sweep_section(results: ResultSet, sweep: Sweep) -> Section:
    """The figure against a sweep's first key, and what its table needs."""
    header = results.header
    key = sweep.keys[0]
    own_panels = [panel for panel in panels(results, key) if panel.scenarios[0] in sweep.points]
    failed = [pair for pair in header.pairs if pair.has_failed and pair.scenario in sweep.points]
    leading = leading_policies(header)  # Their failures are in their own sections.
    conditions = captions.shared_conditions(header, list(sweep.points))
    return {
        "name": "" if sweep.name == UNNAMED else sweep.name,
        "swept_keys": sweep.keys,
        "points": sweep.points,
        "policies": results.policies_that_ran(sweep.points),
        "conditions": f"In every scenario: {conditions}." if conditions else "",
        "outcome": sweep_outcome(results, sweep),
        "failed": [pair for pair in failed if pair.policy not in leading],
        "figure": _figure(results, key, own_panels),
    }


def policy_sweep_sections(results: ResultSet) -> list[Section]:
    """A figure against the first swept argument of each swept policy.

    Suites, and experiments that choose their own figures, have none.
    """
    header = results.header
    if header.configuration.scored or header.figures:
        return []
    first_keys = dict.fromkeys(sweep.keys[0] for sweep in header.policy_sweeps)
    figures = [_figure(results, key, panels(results, key)) for key in first_keys]
    return [figure for figure in figures if figure is not None]


def _figure(results: ResultSet, key: str, all_panels: Sequence[Panel]) -> Section | None:
    """The charts of regret and of traffic against a key, or None if no policy ran."""
    if not all_panels:
        return None
    labels = _labels_by_regret(all_panels)
    lines = [line for panel in all_panels for line in panel.lines]
    if key.startswith(POLICY_PREFIX):
        leading = list(dict.fromkeys(line.label for line in lines if not line.is_level))
    else:
        leading = leading_policies(results.header)
    shown = charts.shown_at_first(labels, leading)

    def chart(measure: str, chosen: Sequence[Panel]) -> charts.Chart:
        return charts.beginning_with(charts.against_a_key(key, chosen, measure), shown)

    does_traffic_vary = any(_does_traffic_vary(line) for line in lines)
    later_panels = all_panels[_MOST_PANELS:]
    return {
        "key": key,
        "regret": chart("mean_regret", all_panels[:_MOST_PANELS]),
        "more_regret": chart("mean_regret", later_panels) if later_panels else None,
        "traffic": chart("numbers_sent", all_panels) if does_traffic_vary else None,
    }


def _does_traffic_vary(line: Line) -> bool:
    amounts = {point.standing.result.numbers_sent.mean() for point in line.points}
    return len(amounts) > 1


def _labels_by_regret(all_panels: Sequence[Panel]) -> list[str]:
    """The labels of the lines, from least regret to most over all their points."""
    regrets: dict[str, list[float]] = {}
    for panel in all_panels:
        for line in panel.lines:
            means = [point.standing.result.mean_regret.mean for point in line.points]
            regrets.setdefault(line.label, []).extend(means)
    return sorted(regrets, key=lambda label: sum(regrets[label]) / len(regrets[label]))
