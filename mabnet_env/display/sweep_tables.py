"""What printing a sweep shows: a row for each swept value, and a column for each policy."""

from collections.abc import Iterator, Sequence

from mabnet_env.display import captions, outcomes
from mabnet_env.display.sweep_outcomes import places, sweep_outcome
from mabnet_env.display.text_table import NOTE, Block, Paragraph, TextTable
from mabnet_env.results.header import Header, PairRecord
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import UNNAMED, Sweep, value_as_text
from mabnet_env.statistics.standings import CENTRALISED, TIE, WINNER, Standing, ranking

_WIDTH = 100  # In characters. It holds even in a file, where other tables may be wider.
_SIGNS = {WINNER: "*", TIE: "=", outcomes.LEADS: "?", CENTRALISED: "c"}
_CAUTION_SIGN = "!"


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
        yield TextTable(headings, rows, left=len(sweep.keys), widest=_WIDTH, may_split=True)
    if key := _key_to_signs(list(rankings.values())):
        yield key
    yield from _absences(header, sweep)
    if stuck := _stuck_runs(results, sweep, policies):
        yield Paragraph(stuck)
    if outcome := sweep_outcome(results, sweep):
        yield Paragraph(outcome)


def swept_policies_table(standings: Sequence[Standing], policies: Sequence[str]) -> TextTable:
    """One scenario in which a policy's argument is swept, with the policies in the order given."""
    in_order = sorted(standings, key=lambda row: policies.index(row.policy))
    rows = [
        {
            "policy": row.policy,
            "mean regret": row.result.mean_regret,
            "stuck runs": row.result.stuck_share,
            "behind the best": row.behind or "-",
            NOTE: outcomes.note(row, standings),
        }
        for row in in_order
    ]
    return TextTable.of_records(rows, spare=["behind the best"])._replace(widest=_WIDTH)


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
    """A line for each policy that failed or cannot run, with the values and the first reason."""
    absences: dict[tuple[str, str], list[PairRecord]] = {}
    for scenario in sweep.points:
        for record in header.absent_from(scenario):
            absences.setdefault((record.policy, record.status), []).append(record)
    for (policy, status), records in absences.items():
        where = places(sweep, [record.scenario for record in records])
        yield Paragraph(f"{policy} {status} at {where}: {records[0].short_reason}")


def _stuck_runs(results: ResultSet, sweep: Sweep, policies: Sequence[str]) -> str:
    """The policies that had any stuck run, each with its largest share and where that was."""
    worst_cases = []
    for policy in policies:
        ran_in = [scenario for scenario in sweep.points if (scenario, policy) in results]
        shares = {scenario: results[scenario, policy].stuck_share.mean for scenario in ran_in}
        largest = max(shares.values())
        if largest > 0:
            where = places(sweep, [scenario for scenario in shares if shares[scenario] == largest])
            worst_cases.append(f"{policy} {largest:.1%} at {where}")
    if not worst_cases:
        return ""
    return f"Runs that ended stuck on a wrong arm, at worst: {'; '.join(worst_cases)}."
