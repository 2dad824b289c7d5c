"""Many rounds without a return to Python: the kernels of `Engine.step`, called in its order."""

from typing import Any

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import WIDTH, load, store
from mabnet_env.engine.bandits import pull_arms
from mabnet_env.engine.frame import decide_at
from mabnet_env.engine.links import rewire
from mabnet_env.protocols.consensus import update_consensus

# The observation keys that change within a stretch.
MOVING_KEYS = (
    "counts", "sample_means", "last_arm", "last_reward", "estimates", "max_counts", "round"
)  # fmt: skip


@kernel
def play_stretch(
    clock: np.ndarray,
    last: int,
    policy: int,
    frame: Any,
    starts: np.ndarray,
    active: np.ndarray,
    bandits: Any,
    history: Any,
    links: Any,
    wiring: Any,
    live_arcs: np.ndarray,
    deliveries: np.ndarray,
    failing: bool,
    state: Any,
    spare: Any,
) -> bool:
    """Play from round `clock[0]` to `last`, or return False at an arm that is out of range.

    Args:
        policy, frame: The address of a compiled policy, and its arguments.
        starts: Where each of MOVING_KEYS starts in the frame's values; -1 if it is not read.
        state, spare: z and m, `aligned`, and room for the next. They swap places in every round.
            Under the protocol "none" they are empty.
    """
    values, arms = frame[0], frame[8]
    counts, sample_means, mean_change, last_arm, last_reward = history
    while clock[0] < last:
        decide_at(policy, frame)
        if not pull_arms(arms, active, bandits, history):
            return False
        if failing:
            rewire(active, links, wiring, live_arcs)
        for run in range(len(deliveries)):
            deliveries[run] += live_arcs[run]
        update_consensus(*(wiring + state + (mean_change, counts) + spare))
        state, spare = spare, state
        clock[0] += 1
        for key, array in enumerate((counts, sample_means, last_arm, last_reward)):
            if starts[key] >= 0:
                _narrow(array, values[starts[key] :])
        for key in range(2):
            if starts[4 + key] >= 0:
                _narrow_padded(state[key], counts.shape[1], values[starts[4 + key] :])
        if starts[-1] >= 0:
            values[starts[-1] : starts[-1] + len(arms)] = clock[0]
    return True


@helper
def _narrow(wide: np.ndarray, narrow: np.ndarray) -> None:
    for cell in range(wide.size):
        narrow[cell] = wide.flat[cell]


@helper
def _narrow_padded(wide: np.ndarray, arms: int, narrow: np.ndarray) -> None:
    for row in range(len(wide)):
        if row * arms + wide.shape[1] <= len(wide) * arms:  # The next rows overwrite the spill.
            for k in range(0, arms, WIDTH):
                store(narrow, row * arms + k, load(wide, row * wide.shape[1] + k))
        else:
            for arm in range(arms):
                narrow[row * arms + arm] = wide[row, arm]
