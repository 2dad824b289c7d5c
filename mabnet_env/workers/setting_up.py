"""Builds teams and pairs within the time limit.

Setting up runs the user's code in this process, where a loop could not be stopped. Under a time
limit, each such step is therefore tried in a worker process first.
"""

import inspect
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from mabnet_env.agents.reading import read_policy
from mabnet_env.agents.supplied import argument_names
from mabnet_env.agents.team import Team
from mabnet_env.core.user_code import names_user_code
from mabnet_env.engine.protocol_checks import check_protocol, comes_with_mabnet
from mabnet_env.engine.scenario import Scenario
from mabnet_env.processes.whereabouts import in_policy, is_guarded
from mabnet_env.simulation.pair import Pair
from mabnet_env.workers.pool import Workers

SECONDS_TO_IMPORT = 10  # What loading a policy's file gets beyond the time limit.


def load_team(
    workers: Workers,
    policy: Any,
    folder: Path = Path(),
    overrides: Mapping[str, Any] = {},
    compile: bool = False,
) -> Team:
    """A `Team` of these arguments. It raises `PolicyError` if loading passes the time limit."""
    if not is_guarded():  # The command's guard times the loading itself.
        for entry in _distinct_entries(policy):
            load = partial(Team, entry, folder, overrides)
            unwrapped = getattr(entry, "func", entry)  # It may be a partial.
            if names_user_code(entry):
                workers.try_first(load, entry, "while it was being loaded", SECONDS_TO_IMPORT)
            elif inspect.isclass(unwrapped):
                workers.try_first(load, unwrapped.__name__, "while it was being built")
    return Team(policy, folder, overrides, compile)


def arguments_of(workers: Workers, policy: Any, folder: Path) -> list[str]:
    """The arguments that a policy takes, or that all the policies of a team take."""
    taken_by_each = []
    for entry in _distinct_entries(policy):
        read = partial(read_policy, entry, folder)
        if names_user_code(entry) and not is_guarded():
            workers.try_first(read, entry, "while it was being loaded", SECONDS_TO_IMPORT)
        with in_policy(entry if isinstance(entry, str) else "", is_loading=True):
            taken_by_each.append(argument_names(read().find_source()))
    first = taken_by_each[0] if taken_by_each else []
    return [name for name in first if all(name in taken for taken in taken_by_each)]


def pair_up(
    workers: Workers,
    team: Team,
    environment: Mapping[str, Any],
    runs: int,
    seed: int,
    by_agent: bool = True,
) -> Pair:
    """A `Pair` of these arguments. It raises `PolicyError` if setting up passes the time limit."""
    if workers.has_time_limit:
        environment = _try_in_scenario(workers, team, environment)
    return Pair(team, environment, runs, seed, by_agent)


def _distinct_entries(policy: Any) -> list[Any]:
    """A policy in a list, or each policy of a team once."""
    entries = policy if isinstance(policy, list | tuple) else [policy]
    by_identity = {id(entry): entry for entry in entries}
    return list(by_identity.values())


def _try_in_scenario(
    workers: Workers, team: Team, environment: Mapping[str, Any]
) -> Mapping[str, Any]:
    """Try the user's code that depends on the scenario: a constructor, and a protocol.

    Returns:
        The environment, with any files that had to be read for that in place of their names.
    """
    given_protocol = environment.get("protocol")
    if not team.takes_sizes and comes_with_mabnet(team.protocol(given_protocol)):
        return environment
    problem = Scenario(**{**environment, "protocol": "none"})
    if team.takes_sizes:
        workers.try_first(partial(team.fitted_to, problem), team.label, "while it was being built")
    protocol = team.fitted_to(problem).protocol(given_protocol)
    if not comes_with_mabnet(protocol):
        rehearse = partial(check_protocol, protocol, problem.rehearsal)
        workers.try_first(rehearse, team.label, "while its protocol was rehearsed")
    return {**environment, **problem.loaded_inputs()}
