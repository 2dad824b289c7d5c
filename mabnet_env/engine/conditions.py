"""Checks of the settings on latency, on when and how agents start, and on which are faulty."""

import math
from typing import Any

import numpy as np

from mabnet_env.core.checks import real, whole
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.limits import MAX_ROUNDS

NEVER = 2**63 - 1  # The stop round of an agent that stays.


def check_latency(name: str, latency: Any) -> tuple[int, int]:
    """The least and the most rounds that a link adds."""
    ends = _as_sequence(latency)
    if ends is None:
        ends = [latency, latency]
    elif len(ends) != 2 or isinstance(latency, range):
        raise MabnetError(f"{name} must be a whole number or (low, high), not {show(latency)}")
    low, high = (whole(name, end, 0, MAX_ROUNDS) for end in ends)
    if low > high:
        raise MabnetError(f"{name} is (low, high), so ({low}, {high}) is the wrong way round")
    return low, high


def check_unlucky_start(name: str, chance: Any) -> float:
    return real(f"{name}, a chance,", chance, 0, 1)


def check_start_rounds(start_rounds: Any, n_agents: int) -> np.ndarray:
    """(agents,) the round at which each agent wakes."""
    if start_rounds is None:
        return np.zeros(n_agents, np.int64)
    listed = _one_for_each_agent("start_rounds", start_rounds, n_agents)
    return np.array([whole(f"start_rounds[{agent}]", start) for agent, start in enumerate(listed)])


def check_stop_rounds(stop_rounds: Any, starts: np.ndarray) -> np.ndarray:
    """(agents,) the round at which each agent leaves. None and inf become NEVER."""
    stops = np.full(len(starts), NEVER)
    if stop_rounds is None:
        return stops
    for agent, stop in enumerate(_one_for_each_agent("stop_rounds", stop_rounds, len(starts))):
        name = f"stop_rounds[{agent}]"
        stops[agent] = _check_stop_round(name, stop)
        if stops[agent] < starts[agent]:
            raise MabnetError(
                f"{name} is {stops[agent]}, before start_rounds[{agent}], which is "
                f"{starts[agent]}; an agent cannot stop before it starts"
            )
    return stops


def check_faulty(faulty: Any, n_agents: int) -> int | tuple[int, ...]:
    """The number of faulty agents to draw, or their indices."""
    listed = _as_sequence(list(faulty) if isinstance(faulty, set | frozenset) else faulty)
    if listed is None:
        count = whole("faulty, unless it is a list of agents,", 0 if faulty is None else faulty)
        _require_an_honest_agent(count, n_agents)
        return count
    agents = tuple(_agent_index(agent, n_agents) for agent in listed)
    if len(set(agents)) < len(agents):
        raise MabnetError(f"faulty lists an agent twice: {show(faulty)}")
    _require_an_honest_agent(len(agents), n_agents)
    return agents


def _check_stop_round(name: str, stop: Any) -> int:
    if isinstance(stop, str):
        raise MabnetError(f"{name} must be a round, or inf to stay, not {show(stop)}")
    if stop is None or (isinstance(stop, float) and stop == math.inf):
        return NEVER
    if isinstance(stop, float) and stop.is_integer():  # An array that holds inf is of floats.
        stop = int(stop)
    return whole(name, stop)


def _require_an_honest_agent(n_faulty: int, n_agents: int) -> None:
    if n_faulty >= n_agents:
        raise MabnetError(
            f"faulty covers {n_faulty:,} of {n_agents:,} agents, so every agent is faulty; "
            "statistics need at least one honest agent"
        )


def _agent_index(agent: Any, n_agents: int) -> int:
    """The index of an agent that is given as 3 or as "agent_3"."""
    if isinstance(agent, str) and agent.startswith("agent_"):
        digits = agent.removeprefix("agent_")[:10]  # Python refuses to read very long integers.
        if digits.isdecimal():
            agent = int(digits)
    return whole("an agent's index in faulty", agent, 0, n_agents - 1)


def _as_sequence(value: Any) -> Any:
    """A list, tuple or range as it is, an array as a list, and anything else as None."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return value if isinstance(value, list | tuple | range) else None


def _one_for_each_agent(name: str, rounds: Any, n_agents: int) -> Any:
    listed = _as_sequence(rounds)
    if listed is None or len(listed) != n_agents:
        raise MabnetError(
            f"{name} must list one round for each of the {n_agents} agents, not {show(rounds)}"
        )
    return listed
