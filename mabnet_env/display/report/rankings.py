"""The values of the report's sections that rank the policies over several scenarios."""

from mabnet_env.display import outcomes
from mabnet_env.display.pages import Section
from mabnet_env.display.report import charts
from mabnet_env.display.styles import leading_policies
from mabnet_env.results.result_set import ResultSet
from mabnet_env.results.sweeps import values_by_name
from mabnet_env.statistics import bootstrap
from mabnet_env.statistics.overall import overall_ranking, unranked
from mabnet_env.statistics.scores import (
    ALONE,
    YARDSTICK,
    Track,
    charged_regret_columns,
    charged_regrets,
    score_tracks,
)
from mabnet_env.statistics.standings import Standing, duels


def policy_section(results: ResultSet, rankings: dict[str, list[Standing]], policy: str) -> Section:
    """How one of the user's policies fared. `rankings` is by scenario."""
    places = []
    for name, track in score_tracks(results).items():
        for row in track.scores:
            if row.policy == policy:
                places.append({"track": name, "row": row, "scores": track.scores})
    by_scenario = duels(rankings, policy)
    pairs = results.header.pairs
    return {
        "policy": policy,
        "unranked": unranked(results.header).get(policy),
        "places": places,
        "outcome": outcomes.policy_outcome(policy, by_scenario),
        "duels": by_scenario,
        "against_alone": {
            "beats": [name for name, duel in by_scenario.items() if ALONE in duel.beats],
            "loses to": [name for name, duel in by_scenario.items() if ALONE in duel.loses_to],
        },
        "absent": [pair for pair in pairs if pair.policy == policy and not pair.is_done],
    }


def track_section(results: ResultSet, name: str, track: Track) -> Section:
    """The scores on one track of a suite."""
    section: Section = {"name": name, **track._asdict()}
    if not track.scores:
        return section
    policies = [row.policy for row in track.scores]
    leading = leading_policies(results.header)
    # All are measured against the first of the user's policies, or else against the best.
    rival = next((policy for policy in leading if policy in policies), policies[0])
    regrets = charged_regret_columns(results, track.scenarios, policies)
    rival_regrets = charged_regrets(results, track.scenarios, rival)
    shown = charts.shown_at_first([*policies, YARDSTICK], leading)
    return section | {
        "outcome": outcomes.track_outcome(results, track),
        "rival": rival,
        "chances": bootstrap.chances_of_improvement(regrets, rival_regrets),
        "sent": [charts.traffic(results, track.scenarios, policy) for policy in policies],
        "profiles": charts.beginning_with(charts.profiles(results, track), shown),
        "scatter": charts.score_and_traffic(results, track),
    }


def overall_section(results: ResultSet) -> Section | None:
    """The ranking of an experiment without scores, if all its scenarios have the same policies."""
    header = results.header
    standings = [] if header.configuration.scored else overall_ranking(results)
    if not standings:
        return None
    swept = values_by_name(header.scenario_sweeps)  # A sweep has a table of its own.
    return {
        "standings": standings,
        "scenarios": [name for name in header.scenarios if name not in swept],
        "scatter": charts.regret_and_traffic(results, header.scenario_names),
    }
