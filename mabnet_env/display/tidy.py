"""Results with one observation in a row, for CSV files and for pandas.

Each table is a function that yields its headings, and then its rows.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from mabnet_env.core.errors import MabnetError, unknown
from mabnet_env.results.estimates import Estimate, estimate_curve
from mabnet_env.results.header import PairRecord
from mabnet_env.results.outputs import SCORE_TABLES
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import Sweep, keys_of, value_as_text, values_by_name
from mabnet_env.statistics.claims import verdicts
from mabnet_env.statistics.scores import score_tracks
from mabnet_env.statistics.standings import Standing, ranking, yes_or_no

Rows = Iterator[Sequence[Any]]


class _SweptColumn(NamedTuple):
    """The column of one swept key.

    Attributes:
        name_at: Where a row has the name of its scenario, or for a policy's argument of its policy.
        cells: The key's value, by that name.
    """

    key: str
    name_at: int
    cells: dict[str, Any]


def data_frame(results: ResultSet, table: str) -> Any:
    """One of the `TABLES` as a pandas DataFrame."""
    if table not in TABLES:
        raise unknown("table", table, TABLES)
    try:
        import pandas
    except ImportError:
        raise MabnetError("to_pandas() needs pandas; run pip install pandas") from None
    headings, *rows = rows_of(results, table)
    return pandas.DataFrame(rows, columns=headings)


def rows_of(results: ResultSet, table: str) -> Rows:
    """The headings and rows of one of the `TABLES`, which end in a column for each swept key.

    A table gets the swept values of whichever it names: scenarios, policies or both.
    """
    header = results.header
    rows = TABLES[table](results)
    headings = next(rows)
    swept_columns: list[_SweptColumn] = []
    for heading, sweeps in (("scenario", header.scenario_sweeps), ("policy", header.policy_sweeps)):
        if heading in headings:
            name_at = headings.index(heading)
            for key in keys_of(sweeps):
                swept_columns.append(_SweptColumn(key, name_at, _swept_cells(sweeps, key)))

    keys = [column.key for column in swept_columns]
    # The summary has "runs" and "protocol" already, and they tell what was played, if anything was.
    yield [*headings, *(f"swept.{key}" if key in headings else key for key in keys)]
    for row in rows:
        yield [*row, *(column.cells.get(row[column.name_at]) for column in swept_columns)]


def _swept_cells(sweeps: Sequence[Sweep], key: str) -> dict[str, Any]:
    """One key's value for each name. A list is given as text, so that rows can be grouped by it."""
    cells = {}
    for name, values in values_by_name(sweeps).items():
        value = values.get(key)
        cells[name] = value_as_text(value) if isinstance(value, list | dict) else value
    return cells


def _with_interval(name: str) -> list[str]:
    """The headings of an estimate's three columns."""
    return [name, f"{name}_low", f"{name}_high"]


def _estimate_cells(name: str, estimate: Estimate) -> dict[str, float]:
    return dict(zip(_with_interval(name), estimate, strict=True))


# A new column goes last, so that users' scripts find the others where they were.
_SUMMARY_HEADINGS = [
    "scenario",
    "policy",
    "status",
    "runs",
    *_with_interval("mean_regret"),
    *_with_interval("worst_regret"),
    *_with_interval("behind_best"),
    *_with_interval("best_arm_share"),
    "regret_95th_percentile",
    "numbers_sent",
    "protocol",
    "message_size",
    "knows",
    "reveals_rewards",
    "reason",
    "messages_sent",
    *_with_interval("stuck_share"),
    "mark",
    "caution",
]


def _summary(results: ResultSet) -> Rows:
    yield _SUMMARY_HEADINGS
    for scenario in results.header.scenarios:
        for standing in ranking(results, scenario):
            yield _summary_row(standing.record, _measures(standing))
        for record in results.header.absent_from(scenario):
            yield _summary_row(record, {"reason": record.short_reason})


def _summary_row(record: PairRecord, cells: dict[str, Any]) -> list[Any]:
    """A pair's row, from cells by heading. Those that are not given are left blank."""
    names = {"scenario": record.scenario, "policy": record.policy, "status": record.status.value}
    cells = names | cells
    return [cells.get(heading) for heading in _SUMMARY_HEADINGS]


def _measures(standing: Standing) -> dict[str, Any]:
    result = standing.result
    record = standing.record
    return {
        "runs": len(result.final_regret),
        **_estimate_cells("mean_regret", result.mean_regret),
        **_estimate_cells("worst_regret", result.worst_regret),
        **_estimate_cells("behind_best", standing.behind or Estimate(0.0, 0.0, 0.0)),
        **_estimate_cells("best_arm_share", result.best_arm_share),
        "regret_95th_percentile": result.tail(),
        "numbers_sent": result.numbers_sent.mean(),
        "protocol": record.protocol,
        "message_size": record.message_size,
        "knows": "; ".join(record.knows),
        "reveals_rewards": yes_or_no(record.reveals_rewards),
        "reason": "",
        "messages_sent": result.messages_sent.mean(),
        **_estimate_cells("stuck_share", result.stuck_share),
        "mark": standing.mark,
        "caution": standing.caution,
    }


def _agents(results: ResultSet) -> Rows:
    yield ["scenario", "policy", "run", "agent", "label", "degree", "regret", "honest"]
    for (scenario, policy), result in results.by_pair.items():
        labels = results.header.scenarios[scenario].agent_labels
        for run in range(len(result.final_regret)):
            degrees = result.degrees[run].tolist()
            regrets = result.final_regret[run].tolist()
            honest = result.honest[run].tolist()
            for agent, regret in enumerate(regrets):
                label = labels[agent] if labels else agent
                yield [scenario, policy, run, agent, label, degrees[agent], regret, honest[agent]]


def _curves(results: ResultSet) -> Rows:
    yield [
        "scenario",
        "policy",
        "round",
        *_with_interval("mean_regret"),
        *_with_interval("worst_regret"),
        *_with_interval("messages_sent"),
        *_with_interval("numbers_sent"),
    ]
    for (scenario, policy), result in results.by_pair.items():
        mean = estimate_curve(result.mean_curve)
        worst = estimate_curve(result.worst_curve)
        messages = estimate_curve(result.messages_curve)
        numbers = estimate_curve(result.numbers_curve)
        arrays = (result.rounds, *mean, *worst, *messages, *numbers)
        columns = [array.tolist() for array in arrays]
        for values in zip(*columns, strict=True):
            yield [scenario, policy, *values]


def _arms(results: ResultSet) -> Rows:
    yield ["scenario", "policy", "run", "arm", "label", "mean", "pulls"]
    for (scenario, policy), result in results.by_pair.items():
        labels = results.header.scenarios[scenario].arm_labels
        for run in range(len(result.means)):
            means = result.means[run].tolist()
            pulls = result.pulls[run].tolist()
            for arm, mean in enumerate(means):
                label = labels[arm] if labels else arm
                yield [scenario, policy, run, arm, label, mean, pulls[arm]]


def _claims(results: ResultSet) -> Rows:
    yield [
        "claim",
        "scenario",
        "measure",
        "lower",
        "lower_regret",
        "higher",
        "higher_regret",
        *_with_interval("difference"),
        "verdict",
        "reason",
    ]
    for step in verdicts(results):
        yield [
            step.says,
            step.scenario,
            step.measure,
            step.lower,
            step.lower_regret.mean,
            step.higher,
            step.higher_regret.mean,
            *step.difference,
            step.outcome,
            step.reason,
        ]


def _scores(track_name: str, results: ResultSet) -> Rows:
    yield ["policy", "score", "low", "high"]
    track = score_tracks(results).get(track_name)
    if track is None:
        return
    for row in track.scores:
        yield [row.policy, *row.score]
    for policy in track.unranked:
        yield [policy, None, None, None]


TABLES: dict[str, Callable[[ResultSet], Rows]] = {
    "summary": _summary,
    "agents": _agents,
    "curves": _curves,
    "arms": _arms,
    "claims": _claims,
    **{table: partial(_scores, track) for track, table in SCORE_TABLES.items()},
}
