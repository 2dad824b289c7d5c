"""The arithmetic of one round of push-sum, as kernels. `PushSum` explains the method."""

from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import helper, kernel
from mabnet_env.core.lanes import copy_cells
from mabnet_env.protocols.base import Protocol
from mabnet_env.protocols.compiled_update import update_for
from mabnet_env.protocols.wiring import Entries, Received, extreme

_RESERVE = 0.02  # The mass that an agent never gives away, so that a dead link cannot drain it.
_WINDOW = 1.0  # The mass of incoming shares that an estimate averages over.
_SETTLING = 32  # Rounds before an agent claims tokens, so that few claims are taken back.
# How far tokens may move the census. While they spread, they are noisy.
_LEAST_CORRECTION = 0.4
_MOST_CORRECTION = 1.5
_EVERYONE = Protocol.EVERYONE
_NOBODY = Protocol.NOBODY

# A holding is a row with each arm's count, then each arm's reward sum, then these two.
TOKENS = -2
MASS = -1


class PushSumInputs(NamedTuple):
    """What a round of push-sum works on. From `held` on, they are entries of the state.

    Attributes:
        pulls: (rows, arms) each agent's new pulls.
        rewards: What those paid: (rows, arms), or (rows, 1) if each agent pulled one arm.
        listeners: How many agents hear each one.
        is_census_final: (1,) whether it is known that no minimum will change again, unless an agent
            wakes. That is soon so on most links, and it spares much of a round's work.
        census: (rows,) each agent's estimate of N from its minima alone.
        held: The holding that an agent has not yet given away.
        draws: Its own draws for the census.
        age: The rounds for which it has been awake.
        claimed: The tokens that it has claimed.
        announced: Its estimate of the counts when it last spoke.
        to: Whom it sends to in the next round.
        recent: The holdings that it received lately, with older ones faded.
        fresh: The counts and reward sums of its own pulls that are too new to have come back.
        pooled_counts, pooled_sums, network_size: The estimates that its policy sees.
    """

    pulls: np.ndarray
    rewards: np.ndarray
    listeners: np.ndarray
    trigger: float
    is_census_final: np.ndarray
    census: np.ndarray
    held: np.ndarray
    draws: np.ndarray
    age: np.ndarray
    claimed: np.ndarray
    announced: np.ndarray
    to: np.ndarray
    recent: np.ndarray
    fresh: np.ndarray
    pooled_counts: np.ndarray
    pooled_sums: np.ndarray
    network_size: np.ndarray


@update_for(PushSumInputs)
@helper
def _update_push_sum(inputs: PushSumInputs, received: Received, next_message: Entries) -> None:
    """`PushSum.update` for the compiled loop."""
    sent_totals, sent_minima = received.pools
    totals, minima = next_message
    (gain,) = received.growth
    own_rows = slice(received.first, received.first + len(totals))
    copy_cells(sent_totals[own_rows], totals)
    if inputs.is_census_final[0]:
        copy_cells(sent_minima, minima)
    else:
        extreme(received.wiring, received.first, sent_minima, minima, False)
    advance(inputs, gain, totals, minima)
    if not inputs.is_census_final[0]:
        inputs.is_census_final[0] = _is_nothing_left_to_hear(received, sent_minima, minima)


@helper
def _is_nothing_left_to_hear(
    received: Received, sent_minima: np.ndarray, minima: np.ndarray
) -> bool:
    """Whether every arc brought its sender's latest minima, and they were news to nobody."""
    has_latency = len(sent_minima) > len(minima)
    if has_latency:
        return False
    for weight in received.wiring.weights:
        if weight == 0:
            return False
    has_news = False
    for cell in range(minima.size):
        has_news |= minima.flat[cell] != sent_minima.flat[cell]
    return not has_news


@kernel
def advance(
    inputs: PushSumInputs, gain: np.ndarray, totals: np.ndarray, minima: np.ndarray
) -> None:
    """One round for each agent, in place.

    Args:
        gain: The holding that each agent received in this round.
        totals: The running totals of the shares that it has set aside.
        minima: The smallest draws that it has heard of.
    """
    # Each step goes through all rows, so that the processor can work on several of them at once.
    # Unsigned indices spare numba a test for negative ones at every access.
    rows = np.uint64(len(inputs.held))
    for row in range(rows):
        _claim_tokens(inputs, row, minima)
    if not inputs.is_census_final[0]:
        for row in range(rows):
            _take_census(inputs, row, minima)
    for row in range(rows):
        _take_in(inputs, row, gain)
    for row in range(rows):
        _estimate(inputs, row)
    for row in range(rows):
        listeners = inputs.listeners[row, 0]
        if inputs.trigger and not _announce_any_news(inputs, row):
            listeners = 0.0
        _push(inputs, row, gain, listeners, totals)


@helper
def _claim_tokens(inputs: PushSumInputs, row: int, minima: np.ndarray) -> None:
    """Claim a token for each minimum that is the agent's own draw, or take one back."""
    inputs.age[row, 0] += 1
    age = inputs.age[row, 0]
    claimed = inputs.claimed[row, 0]
    may_lose_some = not inputs.is_census_final[0] and age > _SETTLING and claimed > 0
    if age == _SETTLING + 1 or may_lose_some:
        tokens = 0
        for draw in range(inputs.draws.shape[1]):
            tokens += inputs.draws[row, draw] == minima[row, draw]
        inputs.held[row, TOKENS] += tokens - claimed
        inputs.claimed[row, 0] = tokens


@helper
def _take_census(inputs: PushSumInputs, row: int, minima: np.ndarray) -> None:
    """Estimate N from the minima alone. `_estimate` then corrects it by the tokens."""
    n_draws = inputs.draws.shape[1]
    sum_of_minima = 0.0
    for draw in range(n_draws):
        sum_of_minima += minima[row, draw]
    inputs.census[row] = (n_draws - 1) / sum_of_minima


@helper
def _take_in(inputs: PushSumInputs, row: int, gain: np.ndarray) -> None:
    """Add the gain to what is recent, and the agent's own pulls to what is fresh and what is held.

    The past fades as new mass comes in, and not with time, so that an outage erases nothing.
    """
    recent = inputs.recent
    room = max(_WINDOW - gain[row, MASS], 0.0)
    if recent[row, MASS] > room:
        keep = room / recent[row, MASS]
    elif room > 0:
        keep = 1.0
    else:
        keep = 0.0
    for column in range(recent.shape[1]):
        recent[row, column] = keep * recent[row, column] + gain[row, column]

    fresh = inputs.fresh
    n_arms = inputs.pulls.shape[1]
    for arm in range(n_arms):
        of_sum = np.uint64(n_arms + arm)
        pulls = inputs.pulls[row, arm]
        paid = pulls * inputs.rewards[row, np.uint64(min(arm, inputs.rewards.shape[1] - 1))]
        fresh[row, arm] = keep * fresh[row, arm] + pulls
        fresh[row, of_sum] = keep * fresh[row, of_sum] + paid
        inputs.held[row, arm] += pulls
        inputs.held[row, of_sum] += paid


@helper
def _estimate(inputs: PushSumInputs, row: int) -> None:
    """Estimate the network's totals: N times the recent gains per mass, plus the fresh pulls."""
    recent = inputs.recent
    size = inputs.census[row]
    tokens = recent[row, TOKENS]
    mass = max(recent[row, MASS], _RESERVE)
    if tokens > 0:
        size_by_tokens = inputs.draws.shape[1] * mass / tokens
        size = min(max(size_by_tokens, _LEAST_CORRECTION * size), _MOST_CORRECTION * size)
    size = min(max(size, 1.0), 1e9)
    inputs.network_size[row, 0] = size

    fresh = inputs.fresh
    n_arms = inputs.pulls.shape[1]
    for arm in range(n_arms):
        of_sum = np.uint64(n_arms + arm)
        inputs.pooled_counts[row, arm] = size / mass * recent[row, arm] + fresh[row, arm]
        inputs.pooled_sums[row, arm] = size / mass * recent[row, of_sum] + fresh[row, of_sum]


@helper
def _announce_any_news(inputs: PushSumInputs, row: int) -> bool:
    """Whether some arm's count has moved enough for the agent to speak. It notes the decision."""
    announced = inputs.announced
    mass = max(inputs.recent[row, MASS], _RESERVE)

    def count_of(arm: int) -> float:
        return float(inputs.recent[row, arm] / mass + inputs.fresh[row, arm])

    speaks = False
    for arm in range(announced.shape[1]):
        speaks |= abs(count_of(arm) - announced[row, arm]) > inputs.trigger * announced[row, arm]
    if speaks:
        for arm in range(announced.shape[1]):
            announced[row, arm] = count_of(arm)
    inputs.to[row, 0] = _EVERYONE if speaks else _NOBODY
    return speaks


@helper
def _push(
    inputs: PushSumInputs, row: int, gain: np.ndarray, listeners: float, totals: np.ndarray
) -> None:
    """Add the gain to what the agent holds, and set a share of that aside for each listener."""
    held = inputs.held
    share = 0.0
    if listeners:
        mass = max(held[row, MASS] + gain[row, MASS], _RESERVE)
        share = min(1 / (listeners + 1), (1 - _RESERVE / mass) / listeners)
    for column in range(held.shape[1]):
        everything = held[row, column] + gain[row, column]
        totals[row, column] += share * everything
        held[row, column] = (1 - listeners * share) * everything
