"""What printing a sweep shows: a row for each swept value, and a column for each policy."""

from collections.abc import Iterator, Sequence

from mabnet_env.display import captions, outcomes
from mabnet_env.display.sweep_outcomes import sweep_outcome
from mabnet_env.display.text_table import Block, Paragraph, TextTable
from mabnet_env.results.header import Header
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import UNNAMED, Sweep, value_as_text, values_in_words
from mabnet_env.statistics.overall import stuck_in_all
from mabnet_env.statistics.standings import Standing, ranking

WIDTH = 100  # In characters. It holds even in a file, where other tables may be wider.
_SIGNS = {"winner": "*", "tie": "=", "leads so far": "?"}
_CAUTION_SIGN = "!"
_MOST_VALUES_NAMED = 3


def sweep_table(results: ResultSet, sweep: Sweep) -> Iterator[Block]:
    """A sweep of scenarios: what they share, the table of mean regrets, and the verdict."""
    header = results.header
    scenarios = list(sweep.points)
    rankings = {scenario: ranking(results, scenario) for scenario in scenarios}
    policies = results.policies_that_ran(scenarios)

    title = f"Mean regret against {outcomes.in_a_list(sweep.keys)}"
    yield Paragraph(title if sweep.name == UNNAMED else f"{title}, in {sweep.name}")
    yield Paragraph(captions.shared_conditions(header, scenarios))
    if policies:
        rows = []
        for scenario, values in sweep.points.items():
            cells = _cells(rankings[scenario])
            labels = [value_as_text(value) for value in values.values()]
            rows.append([*labels, *(cells.get(policy, "-") for policy in policies)])
        headings = [*sweep.keys, *policies]
        yield TextTable(headings, rows, left=len(sweep.keys), widest=WIDTH, may_split=True)
    if key := _key_to_signs(list(rankings.values())):
        yield key
    yield from _absences(header, sweep)
    if stuck := _stuck_runs(results, scenarios, policies):
        yield Paragraph(stuck)
    if outcome := sweep_outcome(results, sweep):
        yield Paragraph(outcome)


def _cells(standings: Sequence[Standing]) -> dict[str, str]:
    """Each policy's mean regret in one scenario, after any signs."""
    cells = {}
    for row in standings:
        signs = _SIGNS.get(outcomes.mark_in_words(row, standings), "")
        if row.caution:
            signs += _CAUTION_SIGN
        cells[row.policy] = f"{signs} {row.result.mean_regret}".lstrip()
    return cells


def _key_to_signs(rankings: Sequence[Sequence[Standing]]) -> str:
    """What the signs in a table mean. Those that it lacks are left out."""
    marks = {outcomes.mark_in_words(row, rows) for rows in rankings for row in rows}
    meanings = [f"{sign} {mark}" for mark, sign in _SIGNS.items() if mark in marks]
    cautions = dict.fromkeys(row.caution for rows in rankings for row in rows if row.caution)
    if cautions:
        meanings.append(f"{_CAUTION_SIGN} {' or '.join(cautions)}")
    return "   ".join(meanings)


def _absences(header: Header, sweep: Sweep) -> Iterator[Paragraph]:
    """A line for each policy that failed or cannot run, with the first reason and the values."""
    absences = [record for scenario in sweep.points for record in header.absent_from(scenario)]
    for policy, status in dict.fromkeys((record.policy, record.status) for record in absences):
        own = [record for record in absences if (record.policy, record.status) == (policy, status)]
        places = [values_in_words(sweep.points[record.scenario]) for record in own]
        if len(places) == len(sweep.points):
            where = "throughout"
        elif len(places) > _MOST_VALUES_NAMED:
            where = f"at {places[0]}, and at {len(places) - 1} more"
        else:
            where = f"at {'; '.join(places)}"
        yield Paragraph(f"{policy} {status} {where}: {own[0].short_reason}")


def _stuck_runs(results: ResultSet, scenarios: Sequence[str], policies: Sequence[str]) -> str:
    """The policies that had any stuck run, each with its share over the whole sweep."""
    shares = []
    for policy in policies:
        share = stuck_in_all(results.get(scenario, policy) for scenario in scenarios)
        if share.mean > 0:
            shares.append(f"{policy} {share.mean:.1%}")
    return f"Runs that ended stuck on a wrong arm: {', '.join(shares)}." if shares else ""
