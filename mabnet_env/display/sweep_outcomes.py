"""The verdict on a whole sweep: who has the least regret where, and where that is still open."""

from collections import Counter
from collections.abc import Collection, Mapping

from mabnet_env.display import outcomes
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import Sweep, value_as_text, values_in_words
from mabnet_env.statistics.leads import Doubt, Lead, scenario_lead
from mabnet_env.statistics.standings import is_centralised, ranking

_MOST_VALUES = 6
_MOST_COMBINATIONS = 2


def sweep_outcome(results: ResultSet, sweep: Sweep) -> str:
    """The verdict on a sweep of scenarios, or "" unless one of them ranks two policies."""
    header = results.header
    leads = {}
    for scenario in sweep.points:
        if lead := scenario_lead(header, scenario, ranking(results, scenario)):
            leads[scenario] = lead
    if not leads:
        return ""

    # Identical results are no lead, so there is nothing to settle in them.
    open_leads = {
        scenario: lead
        for scenario, lead in leads.items()
        if lead.doubt not in (None, Doubt.IDENTICAL)
    }
    sentences = [_who_leads_where(sweep, leads)]
    uncertain = {name: lead for name, lead in open_leads.items() if lead.doubt is not Doubt.CHANCE}
    if uncertain:
        is_everywhere = len(uncertain) == len(leads)
        subject = "That" if is_everywhere else f"The lead at {places(sweep, uncertain)}"
        sentences.append(f"{subject} is not yet certain, {_because(uncertain.values())}.")
    if open_leads:
        sentences.append(_what_would_settle_it(sweep, open_leads))
    if uncontested := [scenario for scenario in sweep.points if scenario not in leads]:
        sentences.append(f"Too few policies ran to compare them at {places(sweep, uncontested)}.")

    records = [record for scenario in sweep.points for record in header.done_in(scenario)]
    for policy in dict.fromkeys(record.policy for record in records if is_centralised(record)):
        sentences.append(f"{policy} is centralised, and so is not ranked.")
    return " ".join(sentences)


def places(sweep: Sweep, scenarios: Collection[str]) -> str:
    """Some of a sweep's scenarios by their values, such as "graph.n = 4 and 8"."""
    has_one_key = len(sweep.keys) == 1
    if len(scenarios) == len(sweep.points) > 1:
        return f"every value of {outcomes.in_a_list(sweep.keys)}"

    # One key is enough if its values pick out just these scenarios.
    for key in sweep.keys:
        texts = {name: value_as_text(point[key]) for name, point in sweep.points.items()}
        values = list(dict.fromkeys(texts[name] for name in scenarios))
        picked_out = [name for name, text in texts.items() if text in values]
        if len(picked_out) == len(scenarios) and len(values) <= _MOST_VALUES:
            return f"{key} = {outcomes.in_a_list(values)}"

    if len(scenarios) <= _MOST_COMBINATIONS:
        combinations = [f"({values_in_words(sweep.points[name])})" for name in scenarios]
        return outcomes.in_a_list(combinations)
    noun = f"values of {sweep.keys[0]}" if has_one_key else "combinations"
    return f"{len(scenarios)} of the {len(sweep.points)} {noun}"


def _who_leads_where(sweep: Sweep, leads: Mapping[str, Lead]) -> str:
    scenarios_by_outcome: dict[str, list[str]] = {}
    for scenario, lead in leads.items():
        scenarios_by_outcome.setdefault(_outcome(lead), []).append(scenario)
    clauses = [
        f"{outcome} at {places(sweep, scenarios)}"
        for outcome, scenarios in scenarios_by_outcome.items()
    ]
    return "; ".join(clauses) + "."


def _outcome(lead: Lead) -> str:
    """Such as "a wins". Among equals it does not say who is ahead, since that is only noise."""
    if lead.doubt is None:
        return f"{lead.policy} wins"
    equals = outcomes.some_names(sorted([lead.policy, *lead.rivals]))
    if lead.doubt is Doubt.IDENTICAL:
        return f"{equals} share the least regret"
    if lead.doubt is Doubt.CHANCE:
        return f"{equals} are too close to call"
    return f"{lead.policy} {outcomes.LEADS}"


def _because(leads: Collection[Lead]) -> str:
    """The commonest reason for which these leads are not yet certain, as a clause."""
    reasons = Counter(outcomes.reason(lead) for lead in leads)
    ((reason, count),) = reasons.most_common(1)
    if count == len(leads):
        because = "because"
    elif count > len(leads) / 2:
        because = "mostly because"
    else:
        because = "partly because"
    return f"{because} {reason}"


def _what_would_settle_it(sweep: Sweep, leads: Mapping[str, Lead]) -> str:
    """The advice for the lead that needs the most runs, of those that any sensible number helps."""
    beyond_reach = [scenario for scenario, lead in leads.items() if lead.runs_needed is None]
    hardest = max(leads.values(), key=lambda lead: lead.runs_needed or 0)
    advice = outcomes.advice(hardest)
    if hardest.runs_needed and hardest.doubt is Doubt.CHANCE and not hardest.is_auto:
        # No leader has been named here, so the usual "if the lead is real" would puzzle.
        advice = f"If they do differ, about {hardest.runs_needed:,} runs should show it."
    if beyond_reach and hardest.runs_needed:
        exception = f"except at {places(sweep, beyond_reach)}, where far more would be needed"
        return f"{advice.removesuffix('.')}, {exception}."
    return advice
