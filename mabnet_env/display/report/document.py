"""The report: one self-contained HTML page on a job's results.

This module and the others in this folder gather the values of each section. The templates in
`page/report` lay them out, and its scripts draw the charts.
"""

import base64
import json
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from mabnet_env.core.archive import atomic
from mabnet_env.core.errors import MabnetError
from mabnet_env.display import captions, outcomes, pages
from mabnet_env.display.plots import curves, figures
from mabnet_env.display.report import tables
from mabnet_env.display.report.rankings import overall_section, policy_section, track_section
from mabnet_env.display.report.scenarios import scenario_section
from mabnet_env.display.report.sweeps import policy_sweep_sections, scenario_sweep_section
from mabnet_env.display.report.title import title
from mabnet_env.display.styles import leading_policies, styles
from mabnet_env.drawing import canvas
from mabnet_env.results.header import FigureSelection, Header
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import value_as_text
from mabnet_env.statistics.claims import verdicts_by_claim
from mabnet_env.statistics.scores import ALONE, YARDSTICK, score_tracks
from mabnet_env.statistics.standings import ranking, yes_or_no

_SCRIPTS = ("elements.js", "sorting.js", "axes.js", "frame.js", "series.js", "labels.js")
_PIXELS_PER_DASH_UNIT = 1.6
_MARKER_SIZE = 9  # In pixels.
_MARKER_SCALES = {"s": 0.85, "D": 0.85, "d": 1.1, "*": 1.4}  # So that all look equally large.


class _Picture(NamedTuple):
    """One of an experiment's own figures, with the words that stand for it in a screen reader."""

    svg_in_base64: str
    description: str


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
    rankings = {name: ranking(results, name) for name in header.scenarios}
    tracks = score_tracks(results)
    selections = [figure for figure in header.figures if curves.has_content(results, figure)]
    cautions = [row.caution for rows in rankings.values() for row in rows]
    return pages.render(
        _templates(),
        "report/report",
        scripts=[f"report/{name}" for name in _SCRIPTS],
        title=title(header),
        looks=_looks(header),
        rankings=rankings,
        regret_width=tables.regret_width(results),
        numbers={name: number for number, name in enumerate(rankings, 1)},
        sweeps=[scenario_sweep_section(results, sweep) for sweep in header.scenario_sweeps],
        policy_sweeps=policy_sweep_sections(results),
        leads=[policy_section(results, rankings, policy) for policy in leading_policies(header)],
        tracks=[track_section(results, name, track) for name, track in tracks.items()],
        overall=overall_section(results),
        claims=verdicts_by_claim(results),
        figures=[_picture(results, figure) for figure in selections],
        scenarios=[scenario_section(results, name, rows) for name, rows in rankings.items()],
        terms=[*outcomes.MARKS_KEY, *outcomes.caution_key(cautions)],
        version=header.configuration.mabnet_version,
        configuration=json.dumps(header.configuration.as_json, indent=1, ensure_ascii=False),
    )


def _templates() -> jinja2.Environment:
    templates = pages.templates()
    templates.filters |= {
        "as_text": value_as_text,
        "column_groups": tables.column_groups,
        "duel_in_words": outcomes.duel_in_words,
        "heat": tables.heat,
        "mark_in_words": outcomes.mark_in_words,
        "pieces": tables.pieces,
        "regret_of": captions.regret,
        "yes_or_no": yes_or_no,
    }
    templates.globals |= {"YARDSTICK": YARDSTICK, "ALONE": ALONE, "NO_THEORY": captions.NO_THEORY}
    return templates


def _looks(header: Header) -> dict[str, dict[str, Any]]:
    """Each policy's style as SVG wants it, and whether the policy is one of the user's."""
    leading = leading_policies(header)
    looks = {}
    for policy, style in styles(header.configuration.policies).items():
        looks[policy] = {
            "color": style.color,
            "dashes": " ".join(f"{_PIXELS_PER_DASH_UNIT * length:g}" for length in style.dashes),
            "marker": _outline(style.marker),
            "is_own": policy in leading,
        }
    return looks


def _outline(marker: str) -> str:
    """The SVG path of one of matplotlib's markers, around the origin."""
    if marker == "o":
        radius = _MARKER_SIZE / 2
        half_circle = f"A{radius},{radius} 0 0 0"
        return f"M0,{radius}{half_circle} 0,{-radius}{half_circle} 0,{radius}Z"
    size = _MARKER_SIZE * _MARKER_SCALES.get(marker, 1)
    shape = MarkerStyle(marker)
    to_pixels = shape.get_transform() + Affine2D().scale(size, -size)  # In SVG, y points down.
    (corners,) = shape.get_path().transformed(to_pixels).to_polygons()
    return "M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(corners)) + "Z"


def _picture(results: ResultSet, selection: FigureSelection) -> _Picture:
    figure = canvas.new_figure()
    figures.draw_selection(figure, results, selection)
    svg = canvas.encode(figure, "svg")
    description = selection.name if selection.title is None else selection.title
    return _Picture(base64.b64encode(svg).decode(), description)
