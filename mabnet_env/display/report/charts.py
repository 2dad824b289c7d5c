"""The numbers behind the report's charts, as JSON for the scripts in `page/report` to draw.

A chart has these keys.

- `kind` is "curves" for lines with bands, "points" for markers with error bars, or "scatter" for
  one named point for each policy.
- `x` and `y` each have a `title` and a `scale`. The scale of `x` is "linear", "log" or "names", and
  with "names" a value is an index into its `names`. The scale of `y` is "share", from 0 to 1, or
  "auto", which the page makes logarithmic if the lines lie far apart.
- `panels` share their axes. Each has a `title` and its `series`.
- `shown` lists the labels of the series that begin turned on.
- `caption` goes below it.

A series has a `label`, the `policy` whose look it takes, and the lists `x` and `y`. It may have the
ends of intervals, `low` and `high`. If it `is_level`, it is drawn as a curve in any kind of chart.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np

from mabnet_env.display.captions import key_in_words
from mabnet_env.drawing import scales
from mabnet_env.results.estimates import Estimate, estimate_curve
from mabnet_env.results.result import has_traffic_curves
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import value_as_text
from mabnet_env.statistics import bootstrap
from mabnet_env.statistics.measures import MEASURES
from mabnet_env.statistics.panels import Line, Panel
from mabnet_env.statistics.scores import (
    ALONE,
    YARDSTICK,
    Track,
    charged_regret_columns,
    charged_regrets,
)
from mabnet_env.statistics.standings import Standing

Chart = dict[str, Any]
Series = dict[str, Any]

_MOST_CURVES = 6  # Shown at first. The reader turns on the others.
_PROFILE_FACTORS = np.geomspace(0.1, 1000, 81)

# With fewer policies, or fewer amounts that they send, a scatter plot adds nothing to the table.
_FEWEST_POINTS = 5
_FEWEST_TRAFFIC_LEVELS = 3


def shown_at_first(best_first: list[str], leading: list[str]) -> list[str]:
    """The curves that begin turned on: the user's, both ends of the scale, and the best others."""
    wanted = dict.fromkeys([*leading[:3], YARDSTICK, ALONE, *best_first])
    return [label for label in wanted if label in best_first][:_MOST_CURVES]


def beginning_with(chart: Chart, shown: list[str]) -> Chart:
    """The chart with only these labels turned on, unless it has few enough to show them all."""
    if len(chart["shown"]) <= _MOST_CURVES:
        return chart
    return chart | {"shown": shown}


def regret_curves(standings: Sequence[Standing], worst: bool = False) -> Chart:
    """Each policy's mean regret over the rounds, or that of its worst agent."""
    series = []
    for row in standings:
        curves = row.result.worst_curve if worst else row.result.mean_curve
        series.append(_curve(row, curves))
    title = "worst agent's regret" if worst else "mean regret"
    return _chart("curves", _axis("round", "linear"), _axis(title), series)


def traffic_curves(
    standings: Sequence[Standing], unit: Literal["numbers", "messages"]
) -> Chart | None:
    """What all agents have sent up to each round, or None if nothing is known to have been sent."""
    known = [row for row in standings if has_traffic_curves(row.result)]
    if not any(row.result.numbers_sent.any() for row in known):
        return None
    series = []
    for row in known:
        curves = row.result.numbers_curve if unit == "numbers" else row.result.messages_curve
        series.append(_curve(row, curves))
    caption = ""
    if len(known) < len(standings):
        caption = "The other policies' results hold only their totals, which are in the table."
    y = _axis(f"{unit} sent so far, by all agents")
    return _chart("curves", _axis("round", "linear"), y, series, caption)


def by_degree(played: Sequence[Standing]) -> Chart | None:
    """Each policy's regret against the degree of an agent, or None if all have the same."""
    regrets = {row.policy: row.result.regret_by_degree() for row in played}
    degrees = {degree for own in regrets.values() for degree in own}
    if len(degrees) < 2:
        return None
    series = [_points(policy, list(own), own.values()) for policy, own in regrets.items()]
    scale = "log" if scales.lie_far_apart(list(degrees)) else "linear"
    return _chart("points", _axis("neighbours, self included", scale), _axis("mean regret"), series)


def against_a_key(key: str, panels: Sequence[Panel], measure: str) -> Chart:
    """One of the `MEASURES` against a swept key."""
    values = [value for panel in panels for value in panel.values]
    x = _axis(key_in_words(key), _swept_scale(values))
    if x["scale"] == "names":
        x["names"] = list(dict.fromkeys(value_as_text(value) for value in values))

    drawn = []
    for panel in panels:
        series = [_swept_series(line, x, measure) for line in panel.lines]
        drawn.append({"title": panel.title, "series": series})
    lines = [line for panel in panels for line in panel.lines]
    has_level_lines = any(line.is_level for line in lines)
    return {
        "kind": "points",
        "x": x,
        "y": _axis(MEASURES[measure].label),
        "panels": drawn,
        "shown": list(dict.fromkeys(line.label for line in lines)),
        "caption": f"A policy without {key} is a level line." if has_level_lines else "",
    }


def regret_and_traffic(results: ResultSet, scenarios: Sequence[str]) -> Chart | None:
    """Regret against numbers sent, for the policies that ran in all the scenarios.

    Over several scenarios, regret is a geometric mean, and has no interval.
    """
    series = []
    for policy in results.header.configuration.policies:
        if not all((name, policy) in results for name in scenarios):
            continue
        regrets = [results[name, policy].mean_regret for name in scenarios]
        regret = regrets[0] if len(scenarios) == 1 else _geometric_mean(regrets)
        series.append(_points(policy, [traffic(results, scenarios, policy)], [regret]))
    if len(scenarios) == 1:
        return _scatter("mean regret", series, "")
    remark = "Traffic is averaged over the scenarios, for the policies that ran in all of them."
    return _scatter("geometric mean of regret", series, remark)


def score_and_traffic(results: ResultSet, track: Track) -> Chart | None:
    """Each ranked policy's score against the numbers that it sent."""
    series = []
    for row in track.scores:
        sent = traffic(results, track.scenarios, row.policy)
        series.append(_points(row.policy, [sent], [row.score]))
    return _scatter("score", series, "Traffic is averaged over the scenarios.")


def traffic(results: ResultSet, scenarios: Sequence[str], policy: str) -> float:
    """Numbers sent per agent and round, averaged over the scenarios in which the policy ran."""
    rates = []
    for name in scenarios:
        result = results.get(name, policy)
        if result is not None:
            agents = results.header.scenarios[name].agents
            rates.append(result.numbers_sent.mean() / agents / result.rounds[-1])
    return float(np.mean(rates)) if rates else 0.0


def profiles(results: ResultSet, track: Track) -> Chart:
    """Performance profiles: the share of runs within each multiple of the yardstick's regret."""
    policies = [*(row.policy for row in track.scores), YARDSTICK]
    regrets = charged_regret_columns(results, track.scenarios, policies)
    base = charged_regrets(results, track.scenarios, YARDSTICK)
    by_policy = bootstrap.profiles(regrets, base, _PROFILE_FACTORS)
    series = [
        _series(policy, _rounded(_PROFILE_FACTORS), shares, lows, highs)
        for policy, (shares, lows, highs) in zip(policies, by_policy, strict=True)
    ]
    x = _axis(f"regret over {YARDSTICK}'s mean", "log")
    y = _axis("share of runs at or below it", "share")
    caption = (
        "Performance profiles, with each scenario weighing the same. "
        "Higher is better; a curve that is slow to reach 1 has rare, bad runs."
    )
    return _chart("curves", x, y, series, caption)


def _scatter(measure: str, series: list[Series], remark: str) -> Chart | None:
    """A measure against traffic, or None if the plot would be nearly empty."""
    levels = {f"{each['x'][0]:.2g}" for each in series}
    if len(series) < _FEWEST_POINTS or len(levels) < _FEWEST_TRAFFIC_LEVELS:
        return None
    x = _axis("numbers sent per agent and round", "log")
    caption = f"Lower and further left is better. {remark}".strip()
    return _chart("scatter", x, _axis(measure), series, caption)


def _geometric_mean(regrets: Sequence[Estimate]) -> Estimate:
    means = np.array([regret.mean for regret in regrets])
    return Estimate(float(np.prod(means ** (1 / len(means)))), math.nan, math.nan)


def _chart(
    kind: str, x: dict[str, Any], y: dict[str, Any], series: list[Series], caption: str = ""
) -> Chart:
    """A chart with one panel."""
    return {
        "kind": kind,
        "x": x,
        "y": y,
        "panels": [{"title": "", "series": series}],
        "shown": [each["label"] for each in series],
        "caption": caption,
    }


def _axis(title: str, scale: str = "auto") -> dict[str, Any]:
    return {"title": title, "scale": scale}


def _swept_scale(values: Sequence[Any]) -> str:
    """The same scale as in a saved figure, except that a value of 0 rules out a log scale."""
    if not scales.are_numbers(values) or len(set(values)) < 2:
        return "names"
    return "log" if min(values) > 0 and scales.grow_geometrically(values) else "linear"


def _swept_series(line: Line, x: dict[str, Any], measure: str) -> Series:
    """A line's points from left to right."""
    estimates = {}
    for point in line.points:
        place = x["names"].index(value_as_text(point.x)) if x["scale"] == "names" else point.x
        estimates[place] = MEASURES[measure].of(point.standing)
    places = sorted(estimates)
    series = _points(line.policy, places, [estimates[place] for place in places])
    return series | {"label": line.label, "is_level": line.is_level}


def _curve(row: Standing, curves: np.ndarray) -> Series:
    """The mean of (runs, checkpoints) curves."""
    return _series(row.policy, row.result.rounds.tolist(), *estimate_curve(curves))


def _points(policy: str, x: Sequence[float], estimates: Iterable[Estimate]) -> Series:
    means, lows, highs = zip(*estimates, strict=True)
    return _series(policy, x, means, lows, highs)


def _series(policy: str, x: Sequence[Any], y: Any, low: Any, high: Any) -> Series:
    """One policy's series. It has no intervals if all are unknown, or all have no width."""
    series = {"label": policy, "policy": policy, "x": list(x), "y": _rounded(y)}
    lows = _rounded(low)
    highs = _rounded(high)
    if lows != highs:
        series |= {"low": lows, "high": highs}
    return series


def _rounded(values: Iterable[float]) -> list[float | None]:
    """Values in five digits, which are plenty to draw with. None stands for what is not known."""
    return [float(f"{value:.5g}") if math.isfinite(value) else None for value in values]
