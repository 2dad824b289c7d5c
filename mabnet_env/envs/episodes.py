"""What an environment needs around the engine: seeds, the time limit, observations and frames."""

from typing import Any

import numpy as np

from mabnet_env.core.checks import whole
from mabnet_env.core.errors import OrderError, unknown
from mabnet_env.core.streams import as_seed
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.observations import Observations, observation_keys
from mabnet_env.engine.scenario import Scenario
from mabnet_env.engine.settings import check_setting
from mabnet_env.engine.small_observations import SmallObservations
from mabnet_env.envs.rendering import RENDER_MODES, Renderer
from mabnet_env.envs.spaces import check_form
from mabnet_env.learned.features import KEYS, arm_features, protocol_of
from mabnet_env.learned.forms import as_array


class Episodes:
    """An environment's episodes, one after another. Each is a new engine.

    A seed starts at its run 0, and each further episode takes the next `copies` runs. An
    environment's episodes are therefore the benchmark's runs.

    Args:
        form: How observations are given: "dict", "flat" or "features".
        copies: The runs that an episode plays side by side.
        agent: The one whose arms the frames show, if any.

    Attributes:
        over: Whether the episode has reached `max_cycles`.
    """

    def __init__(
        self,
        scenario: Scenario,
        form: str,
        render_mode: str | None,
        copies: int = 1,
        agent: int | None = None,
    ) -> None:
        if render_mode is not None and render_mode not in RENDER_MODES:
            raise unknown("render_mode", render_mode, RENDER_MODES)
        self.scenario = scenario
        self.render_mode = render_mode
        self.copies = copies
        self.form = check_form(form, scenario)
        if self.form == "features":
            self._protocol = protocol_of(observation_keys(scenario))  # Whose features they are.
        self._has_small_dicts = self.form == "dict" and SmallObservations.can_serve(scenario)
        self._renderers = []
        if render_mode:
            self._renderers = [Renderer(render_mode, copy, agent) for copy in range(copies)]
        self.over = False
        self._engine: Engine | None = None
        self._small_observations: SmallObservations | None = None
        self._seed: int | None = None
        self._next_run = 0

    @property
    def started(self) -> bool:
        return self._engine is not None

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            raise OrderError("there is no episode yet; call reset() first")
        return self._engine

    def running(self) -> Engine:
        """The engine, if its episode has begun and has not ended."""
        if self.over:
            raise OrderError(
                f"the episode ended after {self.engine.round} rounds; call reset() before step()"
            )
        return self.engine

    def begin(self, seed: int | None = None, *options: dict[str, Any] | None) -> Engine:
        """Begin an episode: the first of a new seed, or without a seed the next one.

        `options` are for the first copies, in order. A copy whose options name no "run" takes the
        one after that of the copy before it.
        """
        if seed is None and self._seed is not None:
            seed = self._seed
            next_run = self._next_run
        else:
            seed = as_seed(seed)
            next_run = 0
        runs = []
        for copy in range(self.copies):
            own_options = options[copy] if copy < len(options) else None
            run = whole("run", (own_options or {}).get("run", next_run))
            runs.append(run)
            next_run = run + 1

        self._engine = Engine(self.scenario, seed, runs)
        self._small_observations = None
        self._seed = seed
        self._next_run = next_run
        self.over = False
        for renderer in self._renderers:
            renderer.record(self._engine)
        return self._engine

    def step(self, arms: np.ndarray, messages: np.ndarray | None = None) -> None:
        engine = self.running()
        engine.step(arms, messages)
        self.over = engine.round >= self.scenario.max_cycles
        for renderer in self._renderers:
            renderer.record(engine)

    def observe(self, rows: np.ndarray | None = None) -> Any:
        """The observations of all rows, or of these, as one batch."""
        observations = Observations(self.engine, rows)
        if self.form == "dict":
            return observations.whole()
        if self.form == "features":
            return arm_features(observations.only(KEYS[self._protocol]), self._protocol)
        return as_array(observations.whole(), self.form)

    def observe_each(self, rows: np.ndarray | None = None) -> list[Any]:
        """The observations of all rows, or of these, with one for each."""
        is_padded = self.scenario.settings["pad_neighbors"]
        if self.form == "features" or (self.form == "flat" and is_padded):
            return list(self.observe(rows))
        dicts = Observations(self.engine, rows).by_agent()
        if self.form == "dict":
            return dicts
        return [as_array(observation, self.form) for observation in dicts]

    def observe_by_name(self, names: list[str]) -> dict[str, Any]:
        """The observation of each row, under that row's name."""
        if not self._has_small_dicts:
            return dict(zip(names, self.observe_each(), strict=True))
        if self._small_observations is None:
            self._small_observations = SmallObservations(self.engine)
        return self._small_observations.by_name(names)

    def render(self, copy: int = 0) -> np.ndarray | str | None:
        return self._renderers[copy].render(self.engine) if self._renderers else None

    def close(self) -> None:
        for renderer in self._renderers:
            renderer.close()


class HasEpisodes:
    """The attributes that the environments share."""

    _episodes: Episodes

    @property
    def max_cycles(self) -> int:
        """Rounds in an episode. It may be assigned at any time."""
        return self._episodes.scenario.max_cycles

    @max_cycles.setter
    def max_cycles(self, rounds: int) -> None:
        self._episodes.scenario.max_cycles = check_setting("max_cycles", rounds)
