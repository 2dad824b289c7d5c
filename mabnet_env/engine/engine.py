"""The engine: it holds a batch of runs, and plays their rounds. `round.py` says what a round is."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mabnet_env.core.errors import MabnetError
from mabnet_env.core.kernels import JIT
from mabnet_env.core.streams import Purpose, Streams
from mabnet_env.engine.bandits import ArmOutOfRange, Bandits
from mabnet_env.engine.compiled_loop import CompiledLoop, MessageRefused
from mabnet_env.engine.conditions import NEVER
from mabnet_env.engine.facts import count_listeners, fixed_facts, pool_samples, set_up_pooling
from mabnet_env.engine.forging import tell_initial_pulls
from mabnet_env.engine.keys import REWARD_SD
from mabnet_env.engine.lies import set_up_lies
from mabnet_env.engine.policy_call import PolicyCall
from mabnet_env.engine.post import Post
from mabnet_env.engine.protocol_checks import (
    copy_state,
    has_compiled_update,
    is_built_in,
    read_recipients,
    require_widths,
)
from mabnet_env.engine.round import RoundArrays, play_round
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols.base import State
from mabnet_env.protocols.compiled_update import HasCompiledUpdate
from mabnet_env.protocols.inbox import Inbox
from mabnet_env.protocols.own import ALL_SAMPLES, Own
from mabnet_env.protocols.wiring import Entries, Received

_NO_RECIPIENTS = np.empty(0)


class Engine:
    """Some runs of a scenario, which are played together.

    Most arrays have a row for each agent of each run: row `r * n_agents + i` is agent i of
    `runs[r]`. The runs never affect each other.

    Attributes:
        rows, all_rows: The number of rows, and their indices.
        round: The rounds played so far, t.
        networks: Each run's graph.
        bandits: The arms, and each agent's pulls and regret.
        post: The links, and the messages on them.
        active: (rows,) who is awake in the coming round.
        degree: (rows, 1) how many agents each one can hear, itself included.
        state: The protocol's arrays. A sleeping agent's rows are 0.
        inbox: What arrived in the round just played. It is None before the first.
        visible: The arrays that observations are copied from, but for the neighbour slots.
    """

    def __init__(self, scenario: Scenario, seed: int, runs: Sequence[int]) -> None:
        scenario.require_fits(len(runs))
        self.scenario = scenario
        self.seed = seed
        self.runs = runs
        self.rows = len(runs) * scenario.n_agents
        self.all_rows = np.arange(self.rows)
        self.round = 0

        self.networks = [scenario.graph.draw(seed, run) for run in runs]
        self.bandits = Bandits(scenario, seed, runs)
        self.post = Post(scenario, self.networks, self.bandits.honest, seed, runs)
        self.degree = (self.post.links.heard + 1).astype(np.float32)[:, None]
        self._shown_round = np.zeros_like(self.degree)
        self.inbox: Inbox | None = None
        self.state: State = {}
        for name, width in scenario.widths.items():
            self.state[name] = np.zeros((self.rows, width))
        self._set_up_lies()
        self._set_up_protocol()

        # After each of these rounds, some agent wakes or leaves.
        self._turning_rounds = {*scenario.start_rounds.tolist(), *scenario.stop_rounds.tolist()}
        self._loop: CompiledLoop | None = None
        self._last_arrays: RoundArrays | None = None
        self._tell_listeners(0)
        self._wake_and_leave()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_loop": None}  # It holds an address, so a copy makes its own.

    def step(self, arms: np.ndarray, messages: np.ndarray | None = None) -> None:
        """Play one round, in Python.

        Args:
            arms: (rows,) int64. An arm out of range is refused, and nothing changes.
            messages: (rows, message size) under the `free` protocol, whose policy writes them.
        """
        if arms.shape != (self.rows,):
            raise MabnetError(f"expected {self.rows} arms, not an array of shape {arms.shape}")
        arms = np.ascontiguousarray(arms, np.int64)
        message = self.post.take_message(self.state if messages is None else {"message": messages})
        recipients = _NO_RECIPIENTS
        if self.scenario.sends_to:
            recipients = read_recipients(self._protocol, self.state[self.scenario.sends_to])

        self._loop = None  # Its copy of the state will be out of date.
        t = self.round + 1
        try:
            play_round(self._arrays(), t, arms, message, recipients, self._update, self._lies)
        except ArmOutOfRange:
            raise self._out_of_range(arms) from None
        self._after_round()

    def can_play(self) -> bool:
        """Whether `play` can serve a compiled policy."""
        needs_python = self.post.scheduler is not None or self._attacker is not None
        return JIT and self._has_compiled_update and not needs_python

    def play(self, rounds: int, address: int, call: PolicyCall, keys: Sequence[str]) -> bool:
        """Play up to this many rounds with a compiled policy, without returning to Python.

        It stops early where an agent wakes or leaves, so the caller must look at `round`.

        Args:
            address: Where the policy's machine code is.
            call: Its arguments, which must hold this round's observations.
            keys: The observation keys in `call`.

        Returns:
            False if the policy chose a bad action, which is then in `call`.
        """
        last = min(self.round + rounds, self._next_pause())
        self._tell_listeners(self.round + 1)
        if self._loop is None or self._loop.call is not call:
            assert isinstance(self._protocol, HasCompiledUpdate)
            inputs = self._protocol.compiled_inputs(self.state, self._own)
            self._loop = CompiledLoop(
                self.scenario, self.state, inputs, self._shown, address, call, keys
            )
        try:
            self.state, received = self._loop.play(self._arrays(), self._lies, self.round, last)
        except (ArmOutOfRange, MessageRefused):
            return False
        finally:
            self.round = self._own.round = self._loop.round
        self.inbox = self.post.make_inbox(received)
        self._after_round()
        return True

    def _set_up_lies(self) -> None:
        """Set up any lies, and choose the histories that protocols are told and policies shown."""
        lies = self._lies = set_up_lies(self.scenario, self.bandits, self.seed, self.runs)
        self._forgery = lies.forgery if lies else None
        self._attacker = lies.attacker if lies else None

        history = self.bandits.history
        self._told = self._forgery.told if self._forgery else history
        self._shown = history
        if self.scenario.free_messages:  # The policy writes the messages, so it is the one told.
            self._shown = history._replace(
                counts=self._told.counts, sample_means=self._told.sample_means
            )

    def _set_up_protocol(self) -> None:
        scenario = self.scenario
        protocol = self._protocol = copy.deepcopy(scenario.protocol)  # It may keep attributes.
        self._is_trusted = is_built_in(protocol)
        self._has_compiled_update = has_compiled_update(protocol)

        agents = np.arange(scenario.n_agents)
        streams = Streams.of(self.seed, self.runs, Purpose.PROTOCOL, agents)
        self._facts = fixed_facts(
            protocol.knows, self.networks, self.post.links, scenario.rho2, scenario.max_cycles
        )
        self._pooling = None
        if ALL_SAMPLES in protocol.knows:
            self._pooling = set_up_pooling(self.bandits.honest, scenario.n_arms)
            self._facts[ALL_SAMPLES] = self._pooling.all_samples
        self._own = Own(self._told, streams, self._facts, scenario.arms.sd)

        # All entries should keep their widths. These are checked each round, as kernels read them.
        entries_read = [*scenario.sends, *scenario.shows]
        if scenario.sends_to:
            entries_read.append(scenario.sends_to)
        self._fixed_widths = {name: scenario.widths[name] for name in entries_read}

    def _arrays(self) -> RoundArrays:
        bandits = self.bandits
        post = self.post.prepare(self.active)
        # The post's arrays are new whenever an agent has woken or left.
        if self._last_arrays is None or self._last_arrays.post is not post:
            self._last_arrays = RoundArrays(
                bandits.arrays, bandits.history, post, self._pooling, self.active, self._asleep
            )
        return self._last_arrays

    def _update(self, received: Received) -> Entries:
        """The protocol's part of a round, in Python. `play_round` calls it.

        It first brings `own` up to date. The compiled loop does that only between its calls.
        """
        self.round += 1
        self._own.round = self.round
        inbox = self.inbox = self.post.make_inbox(received)
        if self._attacker:
            inbox = self.post.make_inbox(self._attacker.with_own_truth(received))
        if self._protocol.knows:
            self._tell_listeners(self.round)

        if len(self._asleep):
            with _ignoring_sleepers():
                state = self._protocol.update(self.state, self._own, inbox)
        else:
            state = self._protocol.update(self.state, self._own, inbox)
        self.state = state if self._is_trusted else self._checked(state, self._fixed_widths)
        if self._lies:
            return tuple(self.state[name] for name in self.scenario.in_order(self.state))
        return tuple(self.state.values())

    def _after_round(self) -> None:
        """Let agents wake or leave, and bring `visible` up to date."""
        if self.round in self._turning_rounds:
            self._wake_and_leave()
        self._shown_round.fill(self.round)
        for name in self.scenario.shows:
            self.visible[name] = self.state[name]

    def _next_pause(self) -> int:
        """The next round after which the compiled loop must return to Python.

        That is a turning round, or the round before one. A turning round is played by itself,
        since its update is already told how many listeners the next round will have.
        """
        turns_to_come = [turn for turn in self._turning_rounds if turn > self.round]
        next_turn = min(turns_to_come, default=NEVER)
        if next_turn == self.round + 1:
            return next_turn
        return next_turn - 1

    def _awake_after(self, t: int) -> np.ndarray:
        """(rows,) who takes part in the round after round t."""
        is_awake = (self.scenario.start_rounds <= t) & (t < self.scenario.stop_rounds)
        return self._for_each_run(is_awake)

    def _wake_and_leave(self) -> None:
        """Start the agents whose start round has come, and stop those whose stop round has."""
        scenario = self.scenario
        self.active = self._awake_after(self.round)
        self._asleep = np.flatnonzero(~self.active)
        self.post.forget_weights()
        self._loop = None

        waking = self.active & self._for_each_run(scenario.start_rounds == self.round)
        if scenario.settings["initial_pulls"]:
            self.bandits.pull_each_once(waking)
        if self._forgery:
            tell_initial_pulls(self._forgery, self.bandits.history, waking)
        if self._pooling:
            pool_samples(self._pooling, self.bandits.history)
        with _ignoring_sleepers():
            started = self._protocol.start(self._own)
        widths = {name: entry.shape[1] for name, entry in self.state.items()}
        started = self._checked(started, widths)

        earlier = self.state
        self.state = {}
        for name, entry in earlier.items():
            self.state[name] = np.where(waking[:, None], started[name], entry)
            self.state[name][self._asleep] = 0.0
        self.visible = self._visible_arrays()

    def _visible_arrays(self) -> dict[str, np.ndarray]:
        history = self._shown
        visible = {
            "counts": history.counts,
            "sample_means": history.sample_means,
            "last_arm": history.last_arm,
            "last_reward": history.last_reward,
            "round": self._shown_round,
            "active": self.active.astype(np.float32)[:, None],
            "degree": self.degree,
            "directed": np.full_like(self.degree, self.scenario.graph.directed),
            **{name: self.state[name] for name in self.scenario.shows},
        }
        if self.scenario.arms.sd:
            visible[REWARD_SD] = np.full_like(self.degree, self.scenario.arms.sd)
        return visible

    def _tell_listeners(self, t: int) -> None:
        """Count each agent's listeners anew for round t's update, if they change after round t."""
        if "listeners" in self._protocol.knows and (t == 0 or t in self._turning_rounds):
            self._facts["listeners"] = count_listeners(self.post.links, self._awake_after(t))
            self._loop = None  # It holds the old count.

    def _checked(self, state: State, widths: Mapping[str, int]) -> State:
        """A copy of what a protocol returned, if its entries have the right shapes."""
        copied = copy_state(self._protocol, state, self.rows)
        require_widths(self._protocol, copied, widths, self.round)
        return copied

    def _for_each_run(self, by_agent: np.ndarray) -> np.ndarray:
        return np.tile(by_agent, len(self.runs))

    def _out_of_range(self, arms: np.ndarray) -> MabnetError:
        n_arms = self.scenario.n_arms
        row = np.argmax(self.active & ((arms < 0) | (arms >= n_arms)))
        return MabnetError(
            f"arm {arms[row]} in slot {row} is out of range; choose from 0 to {n_arms - 1}"
        )


def _ignoring_sleepers() -> np.errstate:
    """Silence NumPy's warnings. A sleeper's rows may hold 0 / 0, and they are thrown away."""
    return np.errstate(invalid="ignore", divide="ignore")
