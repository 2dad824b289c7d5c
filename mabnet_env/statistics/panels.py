"""Arranges results against one swept key, for the figures and the report to draw.

A figure has panels, a panel has a line for each policy, and a line has a point for each value.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import POLICY_PREFIX, Sweep, values_in_words
from mabnet_env.statistics.standings import Standing, ranking


class Point(NamedTuple):
    """How a policy fared at one swept value. Any of the `MEASURES` can be taken of its standing."""

    x: Any
    standing: Standing


class Line(NamedTuple):
    """One policy's points, in the order in which the values were given.

    Attributes:
        label: What a legend calls it.
        policy: The policy whose colour and dashes it has.
        points: A value at which the policy did not run has none.
        is_level: Whether it is a policy that lacks the swept argument, and so has the same
            standing at every value.
    """

    label: str
    policy: str
    points: list[Point]
    is_level: bool = False


class Panel(NamedTuple):
    """The lines for which all else is equal.

    Attributes:
        title: What sets it apart from the other panels. It is empty if nothing does.
        scenarios: The scenarios that it shows.
        values: The swept values, in the order given.
    """

    title: str
    scenarios: list[str]
    values: list[Any]
    lines: list[Line]


class _Slice(NamedTuple):
    """The part of a sweep in which only one key varies.

    Attributes:
        fixed: The values of the other keys.
        varied: That key's value, by the name of each scenario or policy.
    """

    sweep_name: str
    fixed: dict[str, Any]
    varied: dict[str, Any]


def panels(results: ResultSet, x: str) -> list[Panel]:
    """The panels of a figure against the swept key `x`, without those in which no policy ran."""
    keys = results.header.swept_keys
    if not keys:
        raise MabnetError(
            f"nothing was swept, so there is no figure against {show(x)}; to sweep, write "
            'compare(policies, sweep={"graph.n": [4, 8, 16]})'
        )
    if x not in keys:
        raise unknown("swept key", x, keys)
    if x.startswith(POLICY_PREFIX):
        found = _against_an_argument(results, x)
    else:
        found = _against_a_setting(results, x)
    return [panel for panel in found if panel.lines]


def _against_a_setting(results: ResultSet, x: str) -> Iterator[Panel]:
    """A panel for each combination of the other swept settings."""
    header = results.header
    slices = _slices(header.scenario_sweeps, x)
    do_names_differ = len({each.sweep_name for each in slices}) > 1
    for each in slices:
        points: dict[str, list[Point]] = {policy: [] for policy in header.configuration.policies}
        for scenario, value in each.varied.items():
            for standing in ranking(results, scenario):
                points[standing.policy].append(Point(value, standing))
        lines = [Line(policy, policy, own) for policy, own in points.items() if own]

        parts_of_title = [each.sweep_name] if do_names_differ else []
        if each.fixed:
            parts_of_title.append(values_in_words(each.fixed))
        yield Panel(": ".join(parts_of_title), list(each.varied), list(each.varied.values()), lines)


def _against_an_argument(results: ResultSet, x: str) -> Iterator[Panel]:
    """A panel for each scenario, in which the policies that lack the argument are level lines."""
    header = results.header
    slices = _slices(header.policy_sweeps, x)
    swept_policies = {policy: value for each in slices for policy, value in each.varied.items()}
    values = list({repr(value): value for value in swept_policies.values()}.values())
    for scenario in header.scenarios:
        standings = {standing.policy: standing for standing in ranking(results, scenario)}
        lines = []
        for each in slices:
            ran = [policy for policy in each.varied if policy in standings]
            if ran:
                points = [Point(each.varied[policy], standings[policy]) for policy in ran]
                lines.append(Line(_label_of_policies(each), ran[0], points))
        if not lines:
            continue
        for policy in header.configuration.policies:
            if policy in standings and policy not in swept_policies:
                points = [Point(value, standings[policy]) for value in values]
                lines.append(Line(policy, policy, points, is_level=True))
        title = header.title_of(scenario) if len(header.scenarios) > 1 else ""
        yield Panel(title, [scenario], values, lines)


def _slices(sweeps: list[Sweep], x: str) -> list[_Slice]:
    """The sweeps that have the key `x`, each split by the values of its other keys."""
    slices: list[_Slice] = []
    for sweep in sweeps:
        if x not in sweep.keys:
            continue
        by_fixed_values: dict[str, _Slice] = {}  # A value may be a list, so its text is the key.
        for name, values in sweep.points.items():
            fixed = {key: value for key, value in values.items() if key != x}
            own_slice = by_fixed_values.setdefault(repr(fixed), _Slice(sweep.name, fixed, {}))
            own_slice.varied[name] = values[x]
        slices += by_fixed_values.values()
    return slices


def _label_of_policies(policies: _Slice) -> str:
    """The name that these policies share, with any other arguments that were swept."""
    if not policies.fixed:
        return policies.sweep_name
    return f"{policies.sweep_name}, {values_in_words(policies.fixed)}"
