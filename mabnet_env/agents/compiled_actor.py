"""The actor of a compiled policy, which plays many rounds at a time where the engine can."""

from functools import partial
from typing import Any

import numpy as np

from mabnet_env.agents.actors import Actor
from mabnet_env.agents.loaded_policy import LoadedPolicy
from mabnet_env.agents.mistakes import warn_of_bernoulli_index, warn_of_unused_index
from mabnet_env.compiler.batch import CompiledBatch
from mabnet_env.compiler.compiled import function_and_parameters
from mabnet_env.compiler.compiled_agents import CompiledAgents, warn_once_if_directed
from mabnet_env.compiler.diagnosis import UnknownObservationKey
from mabnet_env.core.errors import MabnetError, PolicyError
from mabnet_env.engine.actions import JointAction, check_action
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.keys import NEIGHBOR_KEYS
from mabnet_env.engine.policy_call import HAD_MESSAGE, LAST_ROW
from mabnet_env.policy.seeding import split_by_agent

_STEPS_AT_A_TIME = 1_000_000  # Python hears of Ctrl-C only between two calls of compiled code.


class CompiledActor(Actor):
    """Copies the keys that a compiled policy reads into its batch, and calls its machine code."""

    def __init__(self, engine: Engine, loaded: LoadedPolicy, agents: np.ndarray) -> None:
        super().__init__(engine, loaded, agents)
        self._policy = self._build(self._streams)
        varying = loaded.varying_attributes()
        self._agents = CompiledAgents(self._streams, varying)
        self._kept_batch: CompiledBatch | None = self._compile()
        if not set(varying).isdisjoint(self.batch.code.own.names):
            instances = self._seeded_instances(split_by_agent(self._streams))
            self._agents.start_from(instances)
        warn_once_if_directed(self._policy, engine.scenario.graph.directed)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept_batch": None}  # It holds addresses, so a copy makes its own.

    @property
    def batch(self) -> CompiledBatch:
        if self._kept_batch is None:
            self._kept_batch = self._compile()
        return self._kept_batch

    def act(self, joint: JointAction) -> None:
        batch = self.batch
        self._observe(batch)
        try:
            batch.decide(self._policy)
        except Exception as error:
            raise self._traced_failure(error) from None
        self._hand_in(joint)

    def _hand_in(self, joint: JointAction) -> None:
        """Write the actions that the machine code has chosen, and check them."""
        call = self.batch.call
        if self._sends_messages and not call.status[HAD_MESSAGE] and call.to_decide.any():
            what = 'under protocol "free", act with {"arm": ..., "message": ...}'
            raise self._failure(self._last_row(), what)
        self._write(joint, call.arms, call.messages if self._sends_messages else None)

    def can_play_alone(self) -> bool:
        """Whether the engine can call the machine code itself, with no return to Python."""
        batch = self.batch
        has_machine_code = batch.address is not None
        return has_machine_code and self._has_all_rows and self._engine.can_play()

    def play_alone(self, rounds: int) -> None:
        """Play some rounds in a few long calls to the engine. It needs `can_play_alone`."""
        engine = self._engine
        batch = self.batch
        assert batch.address is not None
        last_round = engine.round + rounds
        while engine.round < last_round:
            self._observe(batch)
            at_once = min(last_round - engine.round, 1 + _STEPS_AT_A_TIME // engine.rows)
            try:
                were_valid = engine.play(at_once, batch.address, batch.call, batch.keys)
            except Exception as error:
                raise self._traced_failure(error) from None
            if not were_valid:  # Handing the actions in finds the bad one, and reports it.
                self._hand_in(JointAction(engine.scenario, engine.rows))

    def _compile(self) -> CompiledBatch:
        try:
            return self._set_up_batch()
        except UnknownObservationKey as error:
            raise PolicyError(
                f"policy {self._loaded.label}: {error}\nUnder protocol "
                f"{self._engine.scenario.protocol.name!r} an observation has {self._listed_keys()}."
            ) from None
        except MabnetError as error:
            raise PolicyError(f"policy {self._loaded.label}: {error}") from None

    def _set_up_batch(self) -> CompiledBatch:
        policy = self._policy
        scenario = self._engine.scenario
        code = self._agents.read_code(policy, *function_and_parameters(policy))
        if code.is_method:
            warn_of_unused_index(self._loaded.label, policy, code)
        if scenario.arms.sd:
            warn_of_bernoulli_index(self._loaded.label, code)

        widths = {key: values.shape[1] for key, values in self._engine.visible.items()}
        slots = self._observations().slots()
        if scenario.message_size and code.keys_among(NEIGHBOR_KEYS):
            scenario.require_slots_fit(int(slots[-1]))
            widths |= dict.fromkeys(NEIGHBOR_KEYS, 1)
            widths["messages"] = scenario.message_size
        message_size = scenario.message_size if self._sends_messages else 0
        batch = self._agents.set_up(policy, code, widths, slots, scenario.n_arms, message_size)

        # A policy that draws from `self.stream` decides for sleepers too, and those arms are
        # ignored. Its streams then run on, as they do in act_batch and in the PettingZoo loop.
        # One with attributes of its own must not, since a sleeper's would change.
        self._skips_sleepers = not batch.code.has_stream or bool(batch.code.own.names)
        return batch

    def _observe(self, batch: CompiledBatch) -> None:
        """Copy this round's observations into the batch."""
        engine = self._engine
        heard = None
        for key, target in batch.observations.items():
            if key in NEIGHBOR_KEYS:
                if heard is None:
                    heard = self._observations().heard(batch.call.slots)
                target[...] = heard[key].reshape(target.shape)
            else:
                target[...] = engine.visible[key][self._index]
        if self._skips_sleepers:
            np.copyto(batch.call.to_decide, engine.active[self._index])

    def _last_row(self) -> int:
        """The engine's row for which the machine code last began to decide."""
        return int(self._rows[self.batch.call.status[LAST_ROW]])

    def _traced_failure(self, error: Exception) -> PolicyError:
        """The failure of the machine code, with the user's line if Python fails there too."""
        row = self._last_row()
        check = None if self._is_mute else partial(check_action, scenario=self._engine.scenario)
        traced = self.batch.retrace(self._policy, error, check)
        if type(traced) is MabnetError:  # It is a bad action, which has no traceback to show.
            return self._failure(row, str(traced))
        return self._crash(row, traced)
