"""Calls a user's attack function on the faulty agents' messages, and checks what it returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.lanes import empty_with_room, with_room
from mabnet_env.core.ownership import own_traceback
from mabnet_env.core.streams import Purpose, run_generator
from mabnet_env.engine.bandits import Bandits
from mabnet_env.engine.faults import Attack
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.wiring import Entries, Received


class Attacker:
    """Plays an attack in each run of a batch.

    The function is called for one run at a time, with a generator of that run's own. A run
    therefore does not depend on the others in its batch.
    """

    def __init__(
        self, scenario: Scenario, attack: Attack, bandits: Bandits, seed: int, runs: Sequence[int]
    ) -> None:
        self._scenario = scenario
        self._label = attack.label
        self._runs = runs
        self._means = bandits.means
        self._functions = [attack.make() for _ in runs]
        self._generators = [run_generator(seed, run, Purpose.ATTACK) for run in runs]
        self._liars = np.flatnonzero(~bandits.honest).reshape(len(runs), -1)  # Their rows, by run.
        self._truth: Entries = ()

    def falsify(self, t: int, message: Entries) -> Entries:
        """A copy of round t's message, with the lies in the rows of the faulty agents."""
        self._truth = message
        names = self._scenario.sends
        # Both hold (runs, liars, width) arrays. The function may write to `outgoing` as it likes,
        # and only what it returns is copied into `lies`.
        outgoing = {name: entry[self._liars] for name, entry in zip(names, message, strict=True)}
        lies = {name: entry.copy() for name, entry in outgoing.items()}
        means = self._means.copy()
        for index, function in enumerate(self._functions):
            entries = {name: entry[index] for name, entry in outgoing.items()}
            try:
                returned = function(entries, t, means[index], self._generators[index])
            except (Exception, SystemExit) as error:
                what = f"it raised {error!r}{self._hint(error)}\n{own_traceback(error)}"
                raise self._failure(index, t, what) from None
            if problem := _copy_checked(returned, lies, index):
                raise self._failure(index, t, problem)

        sent = tuple(map(with_room, message))  # Copies, in the form that kernels read.
        for entry, (name, lie) in zip(sent, lies.items(), strict=True):
            self._require_within_bounds(t, name, lie)
            entry[self._liars] = lie
        return sent

    def with_own_truth(self, received: Received) -> Received:
        """What was received, but each agent's own message is the one that its protocol wrote.

        A pool has a block of rows for each round that may still be in transit, with a row for each
        agent. An agent reads its own message from the block that begins at row `first`, where a
        liar would find its lie. So the true messages are added as one more block, and `first`
        points there. The neighbours go on reading the blocks that hold the lies.
        """
        wiring = received.wiring
        rows = len(wiring.own_weights)
        first = (self._scenario.max_latency + 1) * rows
        pools = []
        for pool, truth in zip(received.pools, self._truth, strict=True):
            if self._scenario.max_latency:
                longer = pool  # It is too long to copy, so it was made with a spare block.
            else:
                longer = empty_with_room(2 * rows, pool.shape[1])
                longer[:rows] = pool
            longer[first : first + rows] = truth
            pools.append(longer)

        # Where a link brought nothing, the receiver's own message stands in, so that moves as well.
        to_own_truth = np.uint32(first - received.first)
        senders = np.where(wiring.weights > 0, wiring.senders, wiring.senders + to_own_truth)
        return Received(wiring._replace(senders=senders), first, tuple(pools), received.growth)

    def _require_within_bounds(self, t: int, name: str, lie: np.ndarray) -> None:
        low, high = self._scenario.bounds
        is_within = (low <= lie) & (lie <= high)  # It is false for NaN too.
        if not is_within.all():
            index, liar, column = np.argwhere(~is_within)[0]
            number = lie[index, liar, column]
            problem = (
                f"it put {'NaN' if np.isnan(number) else f'{number:g}'} in {name!r}; a message of "
                f"protocol {self._scenario.protocol.name!r} holds numbers from {low:g} to {high:g}"
            )
            raise self._failure(index, t, problem)

    def _hint(self, error: BaseException) -> str:
        """An attack most often fails on the axes of an entry, or on its name."""
        if isinstance(error, IndexError):
            return "; an entry has a row for each liar, so write message[name][:, column]"
        if not isinstance(error, KeyError):
            return ""
        names = ", ".join(map(repr, self._scenario.sends))
        return f"; a message of protocol {self._scenario.protocol.name!r} has {names}"

    def _failure(self, index: int, t: int, what: str) -> MabnetError:
        return MabnetError(
            f"the attack {self._label} failed in run {self._runs[index]}, round {t}: {what}"
        )


def _copy_checked(returned: Any, lies: Mapping[str, np.ndarray], index: int) -> str | None:
    """Copy what an attack returned for one run into `lies`, or else say what is wrong with it."""
    if not isinstance(returned, Mapping):
        return f"it returned {show(returned)}; end it with `return message`, a dict of entries"
    for name, entry in returned.items():
        if name not in lies:
            return f"it returned an {unknown('entry', name, lies)}"
        numbers = _as_real_numbers(entry)
        if numbers is None:
            return f"{name!r} must be an array of numbers, not {show(entry)}"
        lie = lies[name][index]
        if numbers.shape not in (lie.shape, lie.shape[1:]):
            return (
                f"it gave {name!r} the shape {numbers.shape}; give {lie.shape}, with a row for "
                f"each faulty agent, or {lie.shape[1:]} if they all send the same"
            )
        lie[...] = numbers
    return None


def _as_real_numbers(entry: Any) -> np.ndarray | None:
    try:
        numbers = np.asarray(entry)
    except (TypeError, ValueError, RuntimeError):  # Rows of unequal length, for example.
        return None
    is_real = np.isdtype(numbers.dtype, ("bool", "integral", "real floating"))
    return numbers if is_real else None
