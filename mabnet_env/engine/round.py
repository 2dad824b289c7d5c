"""One round of the game. This is the only place that says what happens in it, and in what order.

`play_round` runs in two ways. `Engine.step` calls it as plain Python, once a round. The loop in
`compiled_loop.py` has it compiled in, and so plays many rounds without returning to Python. Either
way the work is done by the same kernels.
"""

from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.engine.bandits import BanditArrays, pull_arms
from mabnet_env.engine.facts import Pooling, pool_samples
from mabnet_env.engine.lies import Lies, keep_within_bounds, tell_lies
from mabnet_env.engine.post import PostArrays, exchange_messages
from mabnet_env.protocols.compiled_update import run_update
from mabnet_env.protocols.own import History
from mabnet_env.protocols.wiring import Entries, Received


class RoundArrays(NamedTuple):
    """All that a round reads and changes, but for the arms chosen and the protocol's state.

    Attributes:
        bandits: The arms, and each agent's regret.
        history: Each agent's own pulls.
        post: The links, and the messages in transit.
        pooling: None unless the protocol is told "all samples".
        active: (rows,) who is awake.
        asleep: The rows that have not yet woken, or have left.
    """

    bandits: BanditArrays
    history: History
    post: PostArrays
    pooling: Pooling | None
    active: np.ndarray
    asleep: np.ndarray


@helper
def play_round(
    arrays: RoundArrays,
    t: int,
    arms: np.ndarray,
    message: Entries,
    recipients: np.ndarray,
    update: Any,
    lies: Lies | None,
) -> Received:
    """Play round t, which counts from 1, and return what the agents received in it.

    Args:
        arms: (rows,) the arm that each agent has chosen, as contiguous int64.
        message: The entries of the protocol's state that are sent, as they stood before the round.
        recipients: (rows,) whom each agent sends to. It is empty if all send to every neighbour.
        update: The protocol's update: a function in Python, a `CompiledUpdate` in compiled code.
        lies: None unless some agents lie. It is an argument, so that numba can drop its steps.

    Raises:
        ArmOutOfRange: An agent that is awake chose no valid arm. Nothing has changed.
    """
    history = arrays.history
    pull_arms(arrays.bandits, history, arms, arrays.active)
    if lies is not None:
        message = tell_lies(lies, t, history, arrays.active, message)
    received = exchange_messages(arrays.post, t, arrays.active, message, recipients)
    _tell_all_samples(arrays.pooling, history)
    state = run_update(update, received)
    if lies is not None:
        keep_within_bounds(lies, state)

    # A sleeper has no last pull, and its protocol holds nothing. Its counts and regret stay.
    if len(arrays.asleep):
        last_pull = (history.last_arm, history.last_reward, history.mean_change)
        for entry in last_pull + state:
            _clear_rows(entry, arrays.asleep)
    return received


@helper
def _tell_all_samples(pooling: Pooling | None, history: History) -> None:
    if pooling is not None:
        pool_samples(pooling, history)


@kernel
def _clear_rows(entry: np.ndarray, rows: np.ndarray) -> None:
    for row in rows:
        for column in range(entry.shape[1]):
            entry[row, column] = 0.0
