"""Builds the header of a job's results, from its experiment and from what came of each pair."""

from collections.abc import Mapping

import numpy as np

from mabnet_env import theory
from mabnet_env.core.errors import PolicyError, warn
from mabnet_env.engine.scenario import Scenario
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.results.header import Header, Outline, PairRecord, ScenarioFacts, Status
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import PairKey
from mabnet_env.simulation.pair import Pair

_MOST_AGENTS_FOR_RHO2 = 1000
_MOST_AGENTS_DRAWN = 400
_MOST_ARCS_DRAWN = 4000


def build_header(
    experiment: Experiment,
    runs: Mapping[str, int],
    results: Mapping[PairKey, Result],
    failures: Mapping[PairKey, str],
) -> Header:
    """The header of an experiment that has been played.

    Args:
        runs: How many runs of each scenario were played.
        results: The result of each pair that is done.
        failures: The reason of each pair that failed while it was played.
    """
    outline = Outline.from_json(experiment.outline)
    scenarios = {}
    for name, scenario in experiment.scenarios.items():
        seed = outline.configuration.scenarios[name].seed
        scenarios[name] = _facts(scenario, seed, experiment.summaries[name], runs[name])
    return Header(
        name=experiment.name,
        configuration=outline.configuration,
        scenarios=scenarios,
        pairs=[_record(key, pair, results, failures) for key, pair in experiment.pairs.items()],
        figures=outline.figures,
        claims=outline.claims,
        scenario_sweeps=outline.scenario_sweeps,
        policy_sweeps=outline.policy_sweeps,
        focus=experiment.focus,
    )


def _facts(scenario: Scenario, seed: int, summaries: list[str], runs: int) -> ScenarioFacts:
    network = scenario.graph.draw(seed, 0)
    can_be_drawn = network.size <= _MOST_AGENTS_DRAWN and len(network.senders) <= _MOST_ARCS_DRAWN
    return ScenarioFacts(
        agents=network.size,
        arms=scenario.n_arms,
        directed=network.directed,
        random_graph=scenario.graph.is_random,
        rho2=theory.rho2(scenario.graph, seed) if network.size <= _MOST_AGENTS_FOR_RHO2 else None,
        arcs=[network.senders.tolist(), network.receivers.tolist()] if can_be_drawn else None,
        agent_labels=list(network.labels) if network.labels else None,
        arm_labels=list(scenario.arms.labels) if scenario.arms.labels else None,
        schedule=scenario.schedule.name if scenario.schedule else None,
        summaries=summaries,
        runs=runs,
    )


def _record(
    key: PairKey,
    pair: Pair | str | PolicyError,
    results: Mapping[PairKey, Result],
    failures: Mapping[PairKey, str],
) -> PairRecord:
    scenario, policy = key
    if isinstance(pair, str):
        return PairRecord(scenario=scenario, policy=policy, status=Status.CANNOT_RUN, reason=pair)
    if isinstance(pair, PolicyError) or key in failures:
        reason = failures[key] if key in failures else str(pair)
        return PairRecord(scenario=scenario, policy=policy, status=Status.FAILED, reason=reason)
    protocol = pair.scenario.protocol
    team = pair.team.fitted_to(pair.scenario)
    return PairRecord(
        scenario=scenario,
        policy=policy,
        status=Status.DONE,
        protocol=protocol.name,
        message_size=pair.scenario.message_size,
        knows=list(team.told(protocol)),
        reveals_rewards=team.reveals(protocol),
        leading_term=_leading_term(pair, results[key]),
    )


def _leading_term(pair: Pair, result: Result) -> float | None:
    """The c of the policy's bound c log T, averaged over agents and runs, if a bound applies.

    The theorems assume that all agents follow one policy, in an ideal network.
    """
    if len(pair.team.policies) > 1 or not pair.scenario.is_ideal or result.is_shipped:
        return None
    (loaded,) = pair.team.fitted_to(pair.scenario).policies
    if not loaded.leading_term:
        return None
    try:
        term = loaded.leading_term(result.means, result.degrees, pair.scenario.graph.directed)
        return None if term is None else float(np.mean(term))
    except Exception as error:  # A slip in a plot's extra line must not cost the results.
        warn(f"the leading_term of {pair.team.label} failed: {error!r}")
        return None
