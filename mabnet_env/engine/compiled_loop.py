"""Many rounds without a return to Python, for a compiled policy on a protocol that is compiled too.

In each round the policy decides, `play_round` runs, and the observations that changed are copied
to where the policy reads them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mabnet_env.core.kernels import for_arguments_like, helper, kernel
from mabnet_env.core.lanes import aligned, with_room
from mabnet_env.engine.lies import Lies
from mabnet_env.engine.policy_call import HAD_MESSAGE, PolicyCall, decide_at
from mabnet_env.engine.round import RoundArrays, play_round
from mabnet_env.engine.scenario import Scenario
from mabnet_env.engine.showing import (
    KeyPlaces,
    Slots,
    find_keys,
    find_slots,
    show_keys,
    show_slots,
)
from mabnet_env.protocols.base import State
from mabnet_env.protocols.compiled_update import CompiledUpdate
from mabnet_env.protocols.own import History
from mabnet_env.protocols.wiring import Entries, Received


class MessageRefused(Exception):
    """A policy's message was missing or out of bounds. The caller words the error for the user."""


class _Policy(NamedTuple):
    """A compiled policy, and how the loop serves it. A part that is None is a step that it skips.

    Attributes:
        address: Where its machine code is.
        call: Its arguments. It reads `call.values`, and writes `call.arms` and `call.messages`.
        history: The pulls that it is shown.
        keys, slots: Where it reads what changes from round to round.
        message_bound: The largest size of a number in a message, if the policy writes those.
    """

    address: int
    call: PolicyCall
    history: History
    keys: KeyPlaces
    slots: Slots | None
    message_bound: float | None


class _Ending(NamedTuple):
    """How the last round left the messages.

    Attributes:
        first, pools: As in `Received`.
        message: The arrays that hold the next round's message.
        spare: The other set of arrays.
    """

    first: int
    pools: Entries
    message: Entries
    spare: Entries


class CompiledLoop:
    """The arrays of the compiled loop, which are kept from one call of `play` to the next.

    The protocol's message has two sets of arrays. In a round the update reads one and writes the
    other, and then the two change places. That spares a copy of every message in every round.

    Args:
        state: The protocol's state. The entries that are not sent will change in place.
        inputs: What the protocol's `compiled_inputs` returns for that state.
        history: The pulls that the policy is shown.
        address, call: A compiled policy's machine code, and its arguments.
        keys: The observation keys in `call`.

    Attributes:
        round: The rounds that the engine has played, even if `play` was cut short by an error.
    """

    def __init__(
        self,
        scenario: Scenario,
        state: State,
        inputs: tuple[object, ...],
        history: History,
        address: int,
        call: PolicyCall,
        keys: Sequence[str],
    ) -> None:
        self.call = call
        self._scenario = scenario
        self._state = dict(state)
        self._clock = np.zeros(1, np.int64)

        # Padded rows are quicker to mix. The messages in transit are not padded, to save memory.
        copy = with_room if scenario.max_latency else aligned
        unsent = [name for name in scenario.in_order(state) if name not in scenario.sends]
        self._message = tuple(copy(state[name]) for name in scenario.sends)
        self._update = CompiledUpdate(
            inputs=inputs,
            next_message=tuple(copy(state[name]) for name in scenario.sends),
            unsent=tuple(state[name] for name in unsent),
        )
        if scenario.sends_to:
            self._recipients = state[scenario.sends_to].reshape(-1)  # A view, so it stays current.
        else:
            self._recipients = np.empty(0)

        _, largest = scenario.protocol.bounds
        self._policy = _Policy(
            address=address,
            call=call,
            history=history,
            keys=find_keys(call, keys, [*scenario.sends, *unsent]),
            slots=find_slots(call, keys, [scenario.widths[name] for name in scenario.sends]),
            message_bound=float(largest) if call.messages.size else None,
        )
        self._play_rounds: Callable[..., _Ending] | None = None

    @property
    def round(self) -> int:
        return int(self._clock[0])

    def play(
        self, arrays: RoundArrays, lies: Lies | None, played: int, last: int
    ) -> tuple[State, Received]:
        """Play the rounds after `played`, up to round `last`.

        The policy's arguments must hold the current observations.

        Returns:
            The protocol's state after the last round, and what was received in that round.
        """
        self._clock[0] = played
        arguments = (
            arrays,
            self._clock,
            last,
            self._policy,
            self._message,
            self._recipients,
            self._update,
            lies,
        )
        if self._play_rounds is None:
            self._play_rounds = for_arguments_like(_play_rounds, *arguments)
        ending = self._play_rounds(*arguments)

        self._message = ending.message
        self._update = CompiledUpdate(self._update.inputs, ending.spare, self._update.unsent)
        self._state.update(zip(self._scenario.sends, self._unpadded(self._message), strict=True))
        pools = ending.pools
        if not self._scenario.max_latency:  # The next round would overwrite these messages.
            pools = tuple(map(with_room, self._unpadded(pools)))
        return self._state, Received(arrays.post.arrived, ending.first, pools, arrays.post.growth)

    def _unpadded(self, message: Entries) -> list[np.ndarray]:
        entries = zip(self._scenario.sends, message, strict=True)
        return [entry[:, : self._scenario.widths[name]] for name, entry in entries]


@kernel
def _play_rounds(
    arrays: RoundArrays,
    clock: np.ndarray,
    last: int,
    policy: _Policy,
    message: Entries,
    recipients: np.ndarray,
    update: CompiledUpdate,
    lies: Lies | None,
) -> _Ending:
    """Play up to round `last`, and keep the number of the last round played in `clock`."""
    call = policy.call
    while True:
        t = clock[0] + 1
        decide_at(policy.address, call)
        _take_messages(policy.message_bound, call, arrays.active, message)
        received = play_round(arrays, t, call.arms, message, recipients, update, lies)
        clock[0] = t

        spare = message
        message = update.next_message
        if t == last:
            return _Ending(received.first, received.pools, message, spare)
        update = CompiledUpdate(update.inputs, spare, update.unsent)
        show_keys(policy.keys, call.values, t, policy.history, message + update.unsent)
        show_slots(policy.slots, received)


@helper
def _take_messages(
    bound: float | None, call: PolicyCall, active: np.ndarray, message: Entries
) -> None:
    """Under the protocol `free`, make what the policy wrote this round's message."""
    if bound is not None:
        has_messages = call.status[HAD_MESSAGE] != 0
        _copy_checked(call.messages, has_messages, call.to_decide, active, bound, message[0])


@kernel
def _copy_checked(
    written: np.ndarray,
    has_messages: bool,
    was_asked: np.ndarray,
    active: np.ndarray,
    bound: float,
    message: np.ndarray,
) -> None:
    """Copy the messages of the agents that are awake. What a sleeper wrote is ignored."""
    are_valid = True
    for row in range(len(written)):
        are_valid &= has_messages or not was_asked[row]
        for column in range(written.shape[1]):
            number = written[row, column] if active[row] else 0.0
            are_valid &= abs(number) <= bound  # It is false for NaN too.
            message[row, column] = number
    if not are_valid:
        raise MessageRefused
