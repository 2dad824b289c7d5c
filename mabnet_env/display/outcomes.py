"""Verdicts as a person would say them, for the terminal and the report alike.

A verdict says who leads and by how much, why that is not yet certain, and what would settle it.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from mabnet_env.results.estimates import Estimate
from mabnet_env.results.header import Header
from mabnet_env.results.result_set import ResultSet
from mabnet_env.statistics.leads import (
    Doubt,
    Lead,
    Row,
    level_with_the_leader,
    rivals_of_the_leader,
    scenario_lead,
    track_lead,
)
from mabnet_env.statistics.scores import Track
from mabnet_env.statistics.settling import most_runs_to_advise
from mabnet_env.statistics.standings import CONTENDER, TIE, Duel, Standing
from mabnet_env.statistics.stuck import DOMINATED, FEWEST_RUNS, TOO_FEW

LEADS = "leads so far"
BEHIND = "behind so far"
MARKS_KEY = (
    "A winner's lead is too large to be chance, or to be undone by one more stuck run.",
    "Policies tie if the gap between them may be chance.",
    f'"{LEADS}" and "{BEHIND}": the order is not yet certain, and more runs could change it.',
)

_MEANING_OF_A_CAUTION = {
    TOO_FEW: "there are under 10, or one more run stuck on a wrong arm would double the mean",
    DOMINATED: "the mean would halve without the worst three",
}
_MOST_NAMES = 4
_LEAST_FACTOR_TO_NAME = 2


def scenario_outcome(header: Header, scenario: str, rows: Sequence[Standing]) -> str:
    """The verdict on a scenario, or "" unless two policies are ranked. `rows` are best first."""
    lead = scenario_lead(header, scenario, rows)
    if lead is None:
        return ""
    gap = f"{lead.margin} more regret"
    least_regret = rows[0].result.mean_regret.mean
    if least_regret > 0 and lead.doubt is not Doubt.CHANCE:
        factor = 1 + lead.margin.mean / least_regret
        if factor >= _LEAST_FACTOR_TO_NAME:
            gap += f", about {_in_two_digits(factor)} times as much"
    return _verdict(lead, gap, advice(lead))


def track_outcome(results: ResultSet, track: Track) -> str:
    """The verdict on a track of a suite, or "" unless two policies have a score."""
    lead = track_lead(results, track)
    if lead is None:
        return ""
    next_step = advice(lead, unit="runs of each scenario")
    is_quick = results.header.name.endswith("(quick)")
    if is_quick and lead.doubt is not Doubt.IDENTICAL:
        # The full suite's built-in scores are shipped. Any more runs would play them all again.
        next_step = f"{next_step.removesuffix('.')}; this was a quick look, so try the full suite."
    return _verdict(lead, f"{lead.margin} times as much regret", next_step)


def policy_outcome(policy: str, duels: Mapping[str, Duel]) -> str:
    """How a policy fares against the others. `duels` are by scenario."""
    if not duels:
        return ""
    if len(duels) == 1:
        (duel,) = duels.values()
        return _outcome_of_a_duel(policy, duel)
    counts = Counter(duel_in_words(duel) for duel in duels.values())
    verbs = {
        "wins": "wins",
        LEADS: LEADS,
        "ties": "ties",
        BEHIND: f"is {BEHIND}",
        "loses": "loses",
    }
    parts = [f"{verb} in {counts[words]}" for words, verb in verbs.items() if counts[words]]
    sentences = [f"Of {len(duels)} scenarios, {policy} {in_a_list(parts)}."]
    if counts["loses"]:
        sentences.append("It loses wherever any other policy beats it.")
    if counts[LEADS] or counts[BEHIND]:
        sentences.append('"So far" means that more runs could change the order.')
    return " ".join(sentences)


def duel_in_words(duel: Duel) -> str:
    """How a policy fares in one scenario, in a word or three."""
    if duel.outcome in ("wins", "loses"):
        return duel.outcome
    difference = duel.difference
    if difference.mean == 0 or difference.low <= 0 <= difference.high:
        return "ties"
    return LEADS if difference.mean < 0 else BEHIND


def mark_in_words(row: Row, rows: Sequence[Row]) -> str:
    """A policy's mark as the tables show it. `rows` are the whole ranking, best first."""
    leader = rows[0]
    if leader.mark not in (TIE, CONTENDER):
        return row.mark
    level = [each.policy for each in level_with_the_leader(rows)]
    rivals = [each.policy for each in rivals_of_the_leader(rows)]
    if row.policy == leader.policy:
        return TIE if level else LEADS
    if row.policy in level:
        return TIE
    return BEHIND if row.policy in rivals else row.mark


def note(row: Row, rows: Sequence[Row]) -> str:
    """A policy's mark and its caution, as far as it has them."""
    return "; ".join(text for text in (mark_in_words(row, rows), row.caution) if text)


def caution_key(cautions: Iterable[str]) -> list[str]:
    """A sentence on what each of these cautions means."""
    given = set(cautions)
    return [
        f'"{caution}": {meaning}.'
        for caution, meaning in _MEANING_OF_A_CAUTION.items()
        if caution in given
    ]


def reason(lead: Lead) -> str:
    """Why a lead is not yet certain, as a clause."""
    match lead.doubt:
        case Doubt.ONE_RUN:
            return "one run cannot tell a lead from luck"
        case Doubt.UNDER_TEN_RUNS:
            return f"it takes at least {FEWEST_RUNS} runs to name a winner"
        case Doubt.CAP:
            return (
                f"the runs stopped at the cap of {lead.runs:,}, "
                "before they had ruled out that rare bad runs undo the lead"
            )
        case Doubt.BAD_RUNS:
            return (
                f"most of the regret of {lead.policy} comes from a few bad runs, "
                f"and {lead.runs:,} runs are too few to show how common those are"
            )
        case Doubt.STUCK_RUNS:
            return (
                f"{lead.policy} drops arms on little evidence: a run may stick on a wrong arm, "
                f"and {lead.runs:,} runs are too few to show how often"
            )
        case _:
            return "the lead is small enough to be chance"


def advice(lead: Lead, unit: str = "runs") -> str:
    """A sentence on the runs that would settle a lead."""
    needed = lead.runs_needed
    if lead.doubt is Doubt.IDENTICAL:
        if lead.runs < FEWEST_RUNS:
            return f"Play at least {FEWEST_RUNS} {unit} to see whether they ever differ."
        return "More runs are unlikely to separate them."
    if lead.doubt is Doubt.ONE_RUN:
        return f"Play at least {FEWEST_RUNS} {unit} to see how many would settle it."
    if needed is None:
        return f"Settling it would probably take over {most_runs_to_advise(lead.runs):,} {unit}."
    amount = f"about {needed:,} {unit}"
    if lead.is_auto:
        amount = f"a cap (max_runs) of about {needed:,}"
    if lead.doubt is Doubt.CHANCE:
        return f"If the lead is real, {amount} should show it."
    return f"{amount.capitalize()} should settle it."


def in_a_list(words: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def some_names(policies: Sequence[str]) -> str:
    """Some policies in a list. A long one ends with a count of the rest."""
    if len(policies) <= _MOST_NAMES:
        return in_a_list(policies)
    named = policies[: _MOST_NAMES - 1]
    return in_a_list([*named, f"{len(policies) - len(named)} others"])


def _verdict(lead: Lead, gap: str, next_step: str) -> str:
    """A whole verdict. `gap` words what the first rival has, such as "3.0 ± 0.5 more regret"."""
    leader = lead.policy
    rival = lead.rivals[0]
    if lead.doubt is None:
        settled = f", settled after {lead.runs:,} runs" if lead.is_auto else ""
        return f"Winner: {leader}{settled}. The runner-up, {rival}, has {gap}."

    tied = some_names([leader, *lead.rivals])
    at_the_cap = f" at the cap of {lead.runs:,} runs" if lead.is_auto else ""
    if lead.doubt is Doubt.IDENTICAL:
        sentences = [f"{tied} tie{at_the_cap}: they had the same regret in every run.", next_step]
        if lead.also_unbeaten:
            sentences.append(f"Their lead over {some_names(lead.also_unbeaten)} is not certain.")
        return " ".join(sentences)
    if lead.doubt is Doubt.CHANCE:
        return (
            f"{tied} are too close to call{at_the_cap}. "
            f"{leader} leads and {rival} has {gap}, but that may be chance. {next_step}"
        )
    return (
        f"{leader} leads: {rival} has {gap}. "
        f"That is not yet certain, because {reason(lead)}. {next_step}"
    )


def _outcome_of_a_duel(policy: str, duel: Duel) -> str:
    difference = duel.difference
    if difference.mean == 0:
        return f"{policy} ties with {duel.rival}: they have the same mean regret."
    if difference.mean < 0:
        saved = Estimate(-difference.mean, -difference.high, -difference.low)
        gap = f"{saved} less regret than {duel.rival}"
    else:
        gap = f"{difference} more regret than {duel.rival}"

    words = duel_in_words(duel)
    if words == "wins":
        return f"{policy} wins, with {gap}."
    if words == "ties":
        return f"{policy} has {gap}, which may be chance."
    if words == "loses":
        if duel.loses_to in ([], [duel.rival]):
            return f"{policy} loses, with {gap}."
        return f"{policy} loses to {some_names(duel.loses_to)}. It has {gap}, the leader."
    verb = "leads" if words == LEADS else "is behind"
    return f"{policy} {verb}, with {gap}, but that is not yet certain."


def _in_two_digits(number: float) -> str:
    """Such as "2.3", "10" or "1,200"."""
    rounded = float(f"{number:.2g}")
    return f"{rounded:,g}"
