"""The keys of a `Comparison`: the pair that swept values stand for, and why a key is missing."""

from collections.abc import Mapping
from typing import Any

from mabnet_env.core.errors import UnknownKey, show, unknown
from mabnet_env.experiments.saved_settings import as_json
from mabnet_env.results.header import Header
from mabnet_env.results.result_set import PairKey
from mabnet_env.results.sweeps import POLICY_PREFIX, value_as_text, values_by_name


def pair_with_values(header: Header, values: Mapping[str, Any], policy: str) -> PairKey:
    """The names of the scenario and the policy that have these swept values.

    Args:
        policy: A policy's name. If its arguments are among the values, the name is without them.
    """
    of_policy = {key: value for key, value in values.items() if str(key).startswith(POLICY_PREFIX)}
    of_scenario = {key: value for key, value in values.items() if key not in of_policy}
    _require_swept(header, of_policy)
    scenario = scenario_with_values(header, of_scenario)
    own_sweeps = [sweep for sweep in header.policy_sweeps if sweep.name == policy]
    if own_sweeps:
        policy = _only_one_with(of_policy, values_by_name(own_sweeps), f"variant of {policy}")
    return scenario, policy


def scenario_with_values(header: Header, values: Mapping[str, Any]) -> str:
    """The name of the scenario that has these swept values."""
    _require_swept(header, values)
    swept = values_by_name(header.scenario_sweeps)
    return _only_one_with(
        values, {name: swept.get(name, {}) for name in header.scenarios}, "scenario"
    )


def _require_swept(header: Header, values: Mapping[str, Any]) -> None:
    for key in values:
        if key not in header.swept_keys:
            raise UnknownKey(str(unknown("swept key", key, header.swept_keys)))


def _only_one_with(
    given: Mapping[str, Any], values_of: Mapping[str, dict[str, Any]], kind: str
) -> str:
    """The one name whose swept values include the given ones."""
    wanted = as_json(dict(given), infinity="inf")
    matches = [name for name, values in values_of.items() if _includes(values, wanted)]
    if len(matches) == 1:
        return matches[0]
    if not matches:
        example = next((values for values in values_of.values() if values), {})
        raise UnknownKey(f"no {kind} has the values {show(wanted)}; the first has {example}")
    choice = values_of[matches[0]] or matches[0]
    raise UnknownKey(f"more than one {kind} fits; choose one, as in {choice!r}")


def _includes(values: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    """Values are compared as the tables print them, so that 0.3 finds 3 * 0.1."""
    return all(
        key in values and value_as_text(values[key]) == value_as_text(value)
        for key, value in wanted.items()
    )


def why_missing(key: object, header: Header) -> str:
    """Why a comparison has no result under a key, and which key to use."""
    scenarios = header.scenario_names
    policies = list(dict.fromkeys(record.policy for record in header.pairs))
    if isinstance(key, tuple) and len(key) == 2:
        scenario, policy = key
    else:
        scenario, policy = None, key
    if scenario in policies and policy in scenarios:
        return f"the scenario comes first, so write results[{policy!r}, {scenario!r}]"
    if scenario is None and policy in scenarios and policy not in policies:
        return f"that is a scenario; name a policy too, as in results[{key!r}, {policies[0]!r}]"
    if policy not in policies:
        return str(unknown("policy", policy, policies))
    if scenario is None and len(scenarios) > 1:
        first = values_by_name(header.scenario_sweeps).get(scenarios[0], scenarios[0])
        example = f"results[{first!r}, {policy!r}]"
        return f"there are {len(scenarios)} scenarios, so name one too, as in {example}"
    if scenario is not None and scenario not in scenarios:
        return str(unknown("scenario", scenario, scenarios))
    for record in header.pairs:
        if record.policy == policy and scenario in (None, record.scenario) and not record.is_done:
            return f"{policy} has no result, since it {record.status}: {record.short_reason}"
    return f"there is no result for {show(key)}; list(results) gives the keys"
