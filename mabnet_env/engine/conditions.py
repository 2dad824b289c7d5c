"""Checks of the arguments on latency, on when and how agents start, and on which are faulty."""

import math
from typing import Any

import numpy as np

from mabnet_env.core.checks import real, whole
from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.limits import MAX_ROUNDS

NEVER = 2**63 - 1
FAULTS = ("flip", "promote")


def check_latency(latency: Any) -> tuple[int, int]:
    """The least and the most rounds that a link adds."""
    ends = _listed(latency)
    if ends is None:
        ends = [latency, latency]
    elif len(ends) != 2 or isinstance(latency, range):
        raise MabnetError(f"latency must be a whole number or (low, high), not {show(latency)}")
    low, high = (whole("latency", end, 0, MAX_ROUNDS) for end in ends)
    if low > high:
        raise MabnetError(f"latency is (low, high), so ({low}, {high}) is the wrong way round")
    return low, high


def check_start_rounds(start_rounds: Any, n_agents: int) -> np.ndarray:
    if start_rounds is None:
        return np.zeros(n_agents, np.int64)
    listed = _one_each("start_rounds", start_rounds, n_agents)
    return np.array([whole(f"start_rounds[{i}]", start) for i, start in enumerate(listed)])


def check_stop_rounds(stop_rounds: Any, starts: np.ndarray) -> np.ndarray:
    """None and inf mean that an agent stays."""
    stops = np.full(len(starts), NEVER)
    listed = [] if stop_rounds is None else _one_each("stop_rounds", stop_rounds, len(starts))
    for i, stop in enumerate(listed):
        if isinstance(stop, float) and stop.is_integer():  # An array that holds inf is of floats.
            stop = int(stop)
        if isinstance(stop, str):
            raise MabnetError(f"stop_rounds[{i}] must be a round, or inf to stay, not {show(stop)}")
        if not (stop is None or (isinstance(stop, float) and stop == math.inf)):
            stops[i] = whole(f"stop_rounds[{i}]", stop)
        if stops[i] < starts[i]:
            raise MabnetError(
                f"stop_rounds[{i}] is {stop}, before start_rounds[{i}], which is {starts[i]}; an "
                "agent cannot stop before it starts"
            )
    return stops


def check_faulty(faulty: Any, n_agents: int) -> int | tuple[int, ...]:
    """A number of agents to draw, or their indices."""
    listed = _listed(list(faulty) if isinstance(faulty, set | frozenset) else faulty)
    if listed is None:
        count = whole("faulty, unless it is a list of agents,", 0 if faulty is None else faulty)
    else:
        agents = tuple(_agent(each, n_agents) for each in listed)
        count = len(set(agents))
        if count < len(agents):
            raise MabnetError(f"faulty lists an agent twice: {show(faulty)}")
    if count >= n_agents:
        raise MabnetError(
            f"faulty covers {count:,} of {n_agents:,} agents, so every agent is faulty; statistics "
            "need at least one honest agent"
        )
    return count if listed is None else agents


def check_fault(fault: Any) -> str:
    if not isinstance(fault, str) or fault not in FAULTS:
        raise unknown("fault", fault, FAULTS)
    return fault


def check_unlucky_start(chance: Any, initial_pulls: bool) -> float:
    checked = real("unlucky_start, a chance,", chance, 0, 1)
    if checked and not initial_pulls:
        raise MabnetError("unlucky_start spoils the initial pulls, so it needs initial_pulls=True")
    return checked


def _agent(agent: Any, n_agents: int) -> int:
    if isinstance(agent, str) and agent.startswith("agent_") and agent[6:16].isdecimal():
        agent = int(agent[6:16])
    return whole("an agent's index in faulty", agent, 0, n_agents - 1)


def _listed(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    return value if isinstance(value, list | tuple | range) else None


def _one_each(name: str, rounds: Any, n_agents: int) -> Any:
    listed = _listed(rounds)
    if listed is None or len(listed) != n_agents:
        raise MabnetError(
            f"{name} must list one round for each of the {n_agents} agents, not {show(rounds)}"
        )
    return listed
