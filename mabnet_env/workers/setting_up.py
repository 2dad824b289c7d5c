"""Builds teams and pairs within the time limit.

Setting up runs the user's code in this process, where a loop could not be stopped. Under a time
limit, each such step is therefore tried in a worker process first.
"""

import inspect
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from mabnet_env.agents.reading import names_user_code
from mabnet_env.agents.team import Team
from mabnet_env.engine.protocol_checks import check_protocol, comes_with_mabnet
from mabnet_env.engine.scenario import Scenario
from mabnet_env.processes.whereabouts import is_guarded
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
        entries = policy if isinstance(policy, list | tuple) else [policy]
        distinct = {id(entry): entry for entry in entries}
        for entry in distinct.values():
            load = partial(Team, entry, folder, overrides)
            unwrapped = getattr(entry, "func", entry)  # It may be a partial.
            if names_user_code(entry):
                workers.try_first(load, entry, "while it was being loaded", SECONDS_TO_IMPORT)
            elif inspect.isclass(unwrapped):
                workers.try_first(load, unwrapped.__name__, "while it was being built")
    return Team(policy, folder, overrides, compile)


def pair_up(
    workers: Workers,
    team: Team,
    environment: Mapping[str, Any],
    runs: int,
    seed: int,
    by_agent: bool = True,
) -> Pair:
    """A `Pair` of these arguments. It raises `PolicyError` if a rehearsal passes the time limit."""
    if workers.has_time_limit:
        protocol = team.protocol(environment.get("protocol"))
        if not comes_with_mabnet(protocol):
            problem = Scenario(**{**environment, "protocol": "none"})
            # So that the pair does not read the same files again.
            environment = {**environment, **problem.loaded_inputs()}
            sizes = (problem.n_arms, problem.n_agents, problem.graph.slots, problem.max_cycles)
            rehearse = partial(check_protocol, protocol, *sizes)
            workers.try_first(rehearse, team.label, "while its protocol was rehearsed")
    return Pair(team, environment, runs, seed, by_agent)
