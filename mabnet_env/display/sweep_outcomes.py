"""The verdict on a whole sweep: who has the least regret where, and where that is still open."""

from collections import Counter
from collections.abc import Collection, Mapping

from mabnet_env.display import outcomes
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import Sweep, value_as_text, values_in_words
from mabnet_env.statistics.leads import Doubt, Lead, scenario_lead
from mabnet_env.statistics.standings import ranking

_MOST_VALUES = 6
_MOST_COMBINATIONS = 2


def sweep_outcome(results: ResultSet, sweep: Sweep) -> str:
    """The verdict on a sweep of scenarios, or "" unless one of them ranks two policies."""
    leads = {}
    for scenario in sweep.points:
        if lead := scenario_lead(results.header, scenario, ranking(results, scenario)):
            leads[scenario] = lead
    if not leads:
        return ""

    sentences = [_who_leads_where(sweep, leads)]
    # Identical results are no lead, so there is nothing to settle in them.
    open_leads = {
        scenario: lead
        for scenario, lead in leads.items()
        if lead.doubt not in (None, Doubt.IDENTICAL)
    }
    if open_leads:
        sentences += [_what_is_open(sweep, open_leads), _what_would_settle_it(sweep, open_leads)]
    elif all(lead.doubt is None for lead in leads.values()):
        sentences.append("Each lead is large enough to name a winner.")
    return " ".join(sentences)


def _who_leads_where(sweep: Sweep, leads: Mapping[str, Lead]) -> str:
    scenarios_by_leaders: dict[tuple[str, ...], list[str]] = {}
    for scenario, lead in leads.items():
        equals = lead.rivals if lead.doubt is Doubt.IDENTICAL else []
        scenarios_by_leaders.setdefault((lead.policy, *equals), []).append(scenario)

    clauses: list[str] = []
    for leaders, scenarios in scenarios_by_leaders.items():
        names = outcomes.some_names(leaders)
        if len(leaders) > 1:
            verb = "share the least regret"
        else:
            verb = "leads" if clauses else "has the least regret"
        clauses.append(f"{names} {verb} at {_places(sweep, scenarios)}")
    return "; ".join(clauses) + "."


def _what_is_open(sweep: Sweep, leads: Mapping[str, Lead]) -> str:
    """Where the lead is not yet certain, and the commonest reason for that."""
    reasons = Counter(outcomes.reason(lead) for lead in leads.values())
    ((reason, count),) = reasons.most_common(1)
    if count == len(leads):
        because = "because"
    elif count > len(leads) / 2:
        because = "mostly because"
    else:
        because = "partly because"
    where = "" if len(leads) == len(sweep.points) else f" at {_places(sweep, leads)}"
    return f"That is not yet certain{where}, {because} {reason}."


def _what_would_settle_it(sweep: Sweep, leads: Mapping[str, Lead]) -> str:
    """The advice for the lead that needs the most runs, of those that any sensible number helps."""
    beyond_reach = [scenario for scenario, lead in leads.items() if lead.runs_needed is None]
    hardest = max(leads.values(), key=lambda lead: lead.runs_needed or 0)
    advice = outcomes.advice(hardest)
    if beyond_reach and hardest.runs_needed:
        exception = f"except at {_places(sweep, beyond_reach)}, where far more would be needed"
        return f"{advice.removesuffix('.')}, {exception}."
    return advice


def _places(sweep: Sweep, scenarios: Collection[str]) -> str:
    """Some of a sweep's scenarios by their values, such as "graph.n = 4 and 8"."""
    has_one_key = len(sweep.keys) == 1
    if len(scenarios) == len(sweep.points):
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
