"""What printing a job's results shows: its rankings and claims, as lines and tables."""

from collections.abc import Iterator

from mabnet_env.display import captions, outcomes, sweep_tables
from mabnet_env.display.styles import leading_policies
from mabnet_env.display.text_table import NOTE, Block, Paragraph, TextTable
from mabnet_env.results.header import MAIN
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import values_by_name
from mabnet_env.statistics.claims import verdicts_by_claim
from mabnet_env.statistics.overall import OverallStanding, overall_ranking
from mabnet_env.statistics.scores import ALONE, YARDSTICK, Track, score_tracks
from mabnet_env.statistics.standings import Duel, Standing, duels, ranked, ranking
from mabnet_env.statistics.stuck import risk


def rankings_and_claims(results: ResultSet) -> Iterator[Block]:
    """A table for each scenario, or for each track if they are scored, and then the claims."""
    if results.header.configuration.scored:
        yield from _by_track(results)
    else:
        yield from _by_scenario(results)
    if results.by_pair:
        yield "± and [ ] are 95% intervals over runs; differences are paired on the same instances."
    yield from claims(results)


def claims(results: ResultSet) -> Iterator[Block]:
    """A table for each claim, with the verdict on each of its steps."""
    for says, steps in verdicts_by_claim(results).items():
        yield ""
        yield f"Claim: {says}"
        headings = ["verdict", "scenario", "A, claimed to have less regret", "B", "A - B"]
        rows = [
            (step.outcome, step.scenario, step.lower, step.higher, step.difference)
            for step in steps
        ]
        yield TextTable(headings, rows, left=4)
        reasons = [f"{step.outcome}: {step.reason}" for step in steps if step.reason]
        yield from dict.fromkeys(reasons)  # Each is given once.


def _by_scenario(results: ResultSet) -> Iterator[Block]:
    header = results.header
    for sweep in header.scenario_sweeps:
        yield from sweep_tables.sweep_table(results, sweep)
        yield ""
    swept = values_by_name(header.scenario_sweeps)
    for name in header.scenarios:
        if name not in swept:
            yield from _one_scenario(results, name)
            yield ""
    yield from _overall(results)
    yield from outcomes.caution_key(risk(result).caution for result in results.by_pair.values())


def _one_scenario(results: ResultSet, name: str) -> Iterator[Block]:
    header = results.header
    standings = ranking(results, name)
    yield f"{name}: {captions.size(header, name)}; {captions.conditions_in_a_line(header, name)}"
    if standings and header.policy_sweeps and not header.figures:
        yield sweep_tables.swept_policies_table(standings, list(header.configuration.policies))
    elif standings:
        yield _scenario_table(standings)
    for record in header.absent_from(name):
        yield f"{record.policy} {record.status}: {record.short_reason}"
    if outcome := outcomes.scenario_outcome(header, name, ranked(standings)):
        yield Paragraph(outcome)


def _overall(results: ResultSet) -> Iterator[Block]:
    """The ranking over all scenarios, unless the table of one sweep has shown them all."""
    header = results.header
    sweeps = header.scenario_sweeps
    if any(len(sweep.points) == len(header.scenarios) for sweep in sweeps):
        return
    overall = overall_ranking(results)
    if not overall:
        return
    if sweeps:  # A column for each swept value would repeat the sweep's table, and be too wide.
        yield "Over all scenarios. A policy comes last in one that it cannot run."
        yield _overall_table([row._replace(results=[]) for row in overall], scenarios=[])
    else:
        yield "Mean regret in each scenario. A policy comes last in one that it cannot run."
        yield _overall_table(overall, header.scenario_names)
    yield "A mean rank has no interval, so it names no winner."
    yield ""


def _scenario_table(standings: list[Standing]) -> TextTable:
    rows = [
        {
            "policy": row.policy,
            "mean regret": row.result.mean_regret,
            "stuck runs": row.result.stuck_share,
            "worst agent": row.result.worst_regret,
            "behind the best": row.behind or "-",
            "best arm": f"{row.result.best_arm_share.mean:.1%}",
            NOTE: outcomes.note(row, standings),
        }
        for row in standings
    ]
    return TextTable.of_records(rows, spare=["best arm", "worst agent", "behind the best"])


def _overall_table(overall: list[OverallStanding], scenarios: list[str]) -> TextTable:
    rows = []
    for row in overall:
        rank = "unranked" if row.mean_rank is None else f"{row.mean_rank:.1f}"
        regrets = [
            captions.regret(result.mean_regret.mean, result) if result else "-"
            for result in row.results
        ]
        rows.append((row.policy, rank, row.stuck, *regrets, row.note))
    return TextTable(["policy", "mean rank", "stuck runs", *scenarios, NOTE], rows)


def _by_track(results: ResultSet) -> Iterator[Block]:
    header = results.header
    tracks = score_tracks(results)
    leading = leading_policies(header)
    cautions = [row.caution for track in tracks.values() for row in track.scores]

    # Only the user's policies are shown in each scenario, so without any, none need be ranked.
    rankings = {name: ranking(results, name) for name in header.scenarios} if leading else {}
    for policy in leading:
        by_scenario = duels(rankings, policy)
        cautions += [duel.standing.caution for duel in by_scenario.values()]
        if by_scenario:
            yield f"{policy} in each scenario"
            yield _duel_table(by_scenario)
            yield Paragraph(outcomes.policy_outcome(policy, by_scenario))
            yield ""

    for name, track in reversed(tracks.items()):  # The first comes last, so it ends up in view.
        yield f"{header.name}, {name} track: scenarios {len(track.scenarios)}"
        yield from _track(results, track)
        yield ""
    yield f"A score is the geometric mean of regret relative to {YARDSTICK}; less is better."
    yield from outcomes.caution_key(cautions)

    name, first_track = next(iter(tracks.items()))
    on_track = "" if name == MAIN else f" on the {name} track"
    for row in first_track.scores:
        if row.policy in leading:
            place = f"{row.rank} of {len(first_track.scores)}{on_track}"
            yield f"{row.policy} is ranked {place}, and scores {row.score}."


def _duel_table(by_scenario: dict[str, Duel]) -> TextTable:
    rows = [
        {
            "scenario": scenario,
            "outcome": outcomes.duel_in_words(duel),
            "best other": duel.rival,
            "place": duel.place,
            "beaten by": len(duel.beaten_by),
            "mean regret": duel.standing.result.mean_regret,
            "stuck runs": duel.standing.result.stuck_share,
            "behind that one": duel.difference,
            NOTE: duel.standing.caution,
        }
        for scenario, duel in by_scenario.items()
    ]
    spare = ["behind that one", "best other", "beaten by", "place"]
    return TextTable.of_records(rows, left=3, spare=spare)


def _track(results: ResultSet, track: Track) -> Iterator[Block]:
    rows = [
        (row.policy, row.rank, row.score, row.stuck, outcomes.note(row, track.scores))
        for row in track.scores
    ]
    if rows:
        yield TextTable(["policy", "rank", "score", "stuck runs", NOTE], rows)
    for policy, reason in track.unranked.items():
        yield f"{policy} is unranked: {reason}"
    charged_alone: dict[str, list[str]] = {}  # Policies, by the scenarios that they cannot run.
    for row in track.scores:
        if row.alone_in:
            charged_alone.setdefault(", ".join(row.alone_in), []).append(row.policy)
    for scenarios, policies in charged_alone.items():
        yield f"Cannot run {scenarios}, and charged as {ALONE} alone there: {', '.join(policies)}"
    if outcome := outcomes.track_outcome(results, track):
        yield Paragraph(outcome)
