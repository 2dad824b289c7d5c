"""What the LaTeX tables of a job's results hold: their rows, columns and marks, and their note."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mabnet_env.core.errors import MabnetError
from mabnet_env.display.latex.layout import DASH, Cell, Column, Mark, Table
from mabnet_env.display.outcomes import LEADS, mark_in_words
from mabnet_env.results.estimates import Estimate, Share
from mabnet_env.results.header import Header
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import UNNAMED, keys_of, sweep_names, value_as_text, values_by_name
from mabnet_env.statistics.leads import Row
from mabnet_env.statistics.measures import MEASURES, Measure, measure_named
from mabnet_env.statistics.scores import ALONE, YARDSTICK, Score, Track, score_tracks
from mabnet_env.statistics.standings import CENTRALISED, TIE, WINNER, Standing, ranking

_MAIN_MEASURES = ("mean_regret", "worst_regret", "stuck_share")
# The ranking goes by mean regret, so its marks would mislead on any measure but these.
_RANKED_MEASURES = (MEASURES["mean_regret"], MEASURES["behind_best"])

_WINNER = Mark("Bold: the winner, which beats every other ranked policy.", command=r"\textbf")
_TIE = Mark(
    "Underlined: tied for first place, as far as these runs can tell.", command=r"\underline"
)
_LEADS = Mark(r"$^\dagger$Leads so far, but is not a certain winner.", symbol=r"\dagger")
_CAUTION = Mark(
    r"$^\ddagger$Too few runs were played to trust the mean, or a few runs dominate it.",
    symbol=r"\ddagger",
)
_CENTRALISED = Mark(r"$^\circ$Centralised, and so not ranked.", symbol=r"\circ")
_CHARGED = Mark(rf"$^\ast$Scored as {ALONE} in the scenarios that it cannot run.", symbol=r"\ast")
_MARKS = (_WINNER, _TIE, _LEADS, _CAUTION, _CENTRALISED, _CHARGED)
_MARK_OF_A_VERDICT = {WINNER: _WINNER, TIE: _TIE, LEADS: _LEADS}


def tables_and_note(
    results: ResultSet, y: str | Sequence[str] | None
) -> tuple[list[Table], list[str]]:
    """The tables of the measures in `y`, and the sentences that explain them."""
    header = results.header
    shows_scores = header.configuration.scored and y is None
    if shows_scores:
        tables = [_scores(name, track) for name, track in score_tracks(results).items()]
    elif len(header.scenarios) == 1 and not header.scenario_sweeps:
        tables = [_by_policy(results, _measures(y, default=_MAIN_MEASURES))]
    else:
        measures = _measures(y, default=["mean_regret"])
        # A scenario may have no policies, and then its table has no numbers.
        tables = [table for table in _by_scenario(results, measures) if table.numbers]
    return tables, _note(header, tables, shows_scores)


def _measures(y: str | Sequence[str] | None, default: Sequence[str]) -> list[Measure]:
    if y is None:
        return [MEASURES[name] for name in default]
    names: Sequence[Any] = y if isinstance(y, list | tuple) else [y]
    if not names:
        raise MabnetError(f"y needs at least one measure; choose from {', '.join(MEASURES)}")
    return [measure_named(name) for name in names]


def _by_policy(results: ResultSet, measures: Sequence[Measure]) -> Table:
    """The only scenario, with a row for each policy and a column for each measure."""
    header = results.header
    (scenario,) = header.scenarios
    standings = {standing.policy: standing for standing in ranking(results, scenario)}
    if header.policy_sweeps:  # Swept values read best in their own order.
        policies = header.configuration.scenarios[scenario].policies
    else:
        policies = [*standings, *(record.policy for record in header.absent_from(scenario))]

    short_names = sweep_names(header.policy_sweeps)
    names = []
    for policy in policies:
        marks = _marks_of_a_name(standings.get(policy))
        names.append(Cell(short_names.get(policy, policy), marks=marks))
    swept = values_by_name(header.policy_sweeps)
    points = [swept.get(policy, {}) for policy in policies]
    labels = [Column(Cell("policy"), names), *_swept_columns(keys_of(header.policy_sweeps), points)]

    numbers = []
    for measure in measures:
        cells = [_measured(measure, standings, policy) for policy in policies]
        numbers.append(Column(Cell(_heading(measure)), cells))
    return Table("", labels, numbers)


def _by_scenario(results: ResultSet, measures: Sequence[Measure]) -> Iterator[Table]:
    """Tables with a row for each scenario: for each sweep, and for the scenarios outside any."""
    header = results.header
    for sweep in header.scenario_sweeps:
        labels = _swept_columns(sweep.keys, list(sweep.points.values()))
        is_everything = len(sweep.points) == len(header.scenarios)
        prefix = "" if is_everything or sweep.name == UNNAMED else f"{sweep.name}: "
        for measure in measures:
            numbers = _policy_columns(results, list(sweep.points), measure)
            yield Table(prefix + _heading(measure), labels, numbers)

    swept = values_by_name(header.scenario_sweeps)
    if others := [name for name in header.scenarios if name not in swept]:
        labels = [Column(Cell("scenario"), [Cell(name) for name in others])]
        for measure in measures:
            yield Table(_heading(measure), labels, _policy_columns(results, others, measure))


def _swept_columns(keys: Sequence[str], points: Sequence[Mapping[str, Any]]) -> list[Column]:
    """A column for each swept key. It is blank in a row that does not have the key."""
    columns = []
    for key in keys:
        cells = [Cell(value_as_text(point.get(key, ""))) for point in points]
        columns.append(Column(Cell(key), cells))
    return columns


def _policy_columns(results: ResultSet, scenarios: list[str], measure: Measure) -> list[Column]:
    """A column for each policy that any of these scenarios has."""
    configured = results.header.configuration.scenarios
    policies = dict.fromkeys(policy for name in scenarios for policy in configured[name].policies)
    rankings = [{row.policy: row for row in ranking(results, name)} for name in scenarios]
    columns = []
    for policy in policies:
        own_rows = [standings[policy] for standings in rankings if policy in standings]
        is_centralised = any(row.mark == CENTRALISED for row in own_rows)
        heading = Cell(policy, marks=[_CENTRALISED] if is_centralised else [])
        cells = [_measured(measure, standings, policy) for standings in rankings]
        columns.append(Column(heading, cells))
    return columns


def _scores(name: str, track: Track) -> Table:
    """A suite's track, with a row for each policy."""
    names = []
    scores = []
    stuck = []
    for row in track.scores:
        marks = _marks_of_a_name(row)
        if row.alone_in:
            marks.append(_CHARGED)
        names.append(Cell(row.policy, marks=marks))
        scores.append(_number(row.score, _marks_of_a_number(row, track.scores)))
        stuck.append(_number(_in_per_cent(row.stuck)))
    for policy, reason in track.unranked.items():
        if policy != YARDSTICK or not track.scores:
            names.append(Cell(policy, marks=[_CENTRALISED] if reason == CENTRALISED else []))
            scores.append(Cell(""))
            stuck.append(Cell(""))
    stuck_heading = Cell(_heading(MEASURES["stuck_share"]))
    numbers = [Column(Cell("score"), scores), Column(stuck_heading, stuck)]
    return Table(f"{name} track", [Column(Cell("policy"), names)], numbers)


def _heading(measure: Measure) -> str:
    return f"{measure.label} (%)" if measure.is_share else measure.label


def _measured(measure: Measure, standings: Mapping[str, Standing], policy: str) -> Cell:
    """A policy's cell. `standings` are those of one scenario by policy, best first."""
    if policy not in standings:
        return Cell("")
    estimate = measure.of(standings[policy])
    if measure.is_share:
        return _number(_in_per_cent(estimate))
    if measure in _RANKED_MEASURES:
        return _number(estimate, _marks_of_a_number(standings[policy], list(standings.values())))
    return _number(estimate)


def _in_per_cent(share: Estimate) -> Estimate:
    if isinstance(share, Share):  # It prints in per cent by itself.
        return share
    return Estimate(100 * share.mean, 100 * share.low, 100 * share.high)


def _number(estimate: Estimate, marks: Sequence[Mark] = ()) -> Cell:
    """An estimate with the digits that the terminal gives it."""
    if math.isnan(estimate.mean):
        return Cell("")
    is_exact_count = estimate.low == estimate.high and float(estimate.mean).is_integer()
    if is_exact_count:  # Such as the messages that perfect links carry, which every run shares.
        return Cell(f"{estimate.mean:,.0f}", marks=marks)
    mean, _, interval = str(estimate).partition(" ")
    return Cell(mean.removesuffix("%"), interval, marks)


def _marks_of_a_number(row: Row, rows: Sequence[Row]) -> list[Mark]:
    """The marks of a mean regret or a score. `rows` are the whole ranking, best first."""
    verdict = mark_in_words(row, rows)
    marks = [_MARK_OF_A_VERDICT[verdict]] if verdict in _MARK_OF_A_VERDICT else []
    if row.caution:
        marks.append(_CAUTION)
    return marks


def _marks_of_a_name(row: Standing | Score | None) -> list[Mark]:
    """The marks of the name that begins a policy's row. `row` is None if it did not run."""
    if row is None:
        return []
    if row.mark == CENTRALISED:
        return [_CENTRALISED]
    return [_WINNER] if row.mark == WINNER else []


def _note(header: Header, tables: Sequence[Table], shows_scores: bool) -> list[str]:
    """Sentences of LaTeX on the runs, the intervals, and each mark that the tables use."""
    runs = [header.runs_played(name) for name in header.scenarios]
    count = f"{min(runs):,}" if min(runs) == max(runs) else f"{min(runs):,} to {max(runs):,}"
    noun = "run" if max(runs) == 1 else "runs"
    of_each = " of each scenario" if len(runs) > 1 else ""
    sentences = [f"Based on {count} {noun}{of_each}."]
    if shows_scores:
        sentences.append(
            f"A score is the geometric mean of regret relative to {YARDSTICK}; less is better."
        )

    numbers = [cell for table in tables for column in table.numbers for cell in column.cells]
    kinds_of_interval = []
    if any(cell.interval.startswith("±") for cell in numbers):
        kinds_of_interval.append(r"$\pm$")
    if any(cell.interval.startswith("[") for cell in numbers):
        kinds_of_interval.append("brackets")
    if kinds_of_interval:
        kinds = " and ".join(kinds_of_interval)
        sentences.append(rf"The 95\% confidence intervals are shown with {kinds}.")

    columns = [column for table in tables for column in [*table.labels, *table.numbers]]
    cells = [cell for column in columns for cell in [column.heading, *column.cells]]
    used = {mark for cell in cells for mark in cell.marks}
    sentences += [mark.meaning for mark in _MARKS if mark in used]
    if not all(cell.text for cell in numbers):
        sentences.append(f"A dash ({DASH}): the policy did not run, or the value is not known.")
    return sentences
