"""The Gymnasium environment `mabnet/SingleAgent-v0`."""

from typing import Any

import gymnasium
import numpy as np

from mabnet_env.adapters.episodes import Episodes, HasEpisodes
from mabnet_env.adapters.rendering import RENDER_MODES
from mabnet_env.adapters.spaces import action_space, observation_space
from mabnet_env.agents.team import Team
from mabnet_env.core.checks import whole
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.streams import as_seed
from mabnet_env.engine.actions import JointAction
from mabnet_env.engine.observations import Observations
from mabnet_env.protocols import Silence


class SingleAgentEnv(HasEpisodes, gymnasium.Env):
    """One learner among teammates that follow a policy. On `empty(n=1)` it is the classic bandit.

    Args:
        teammates: A policy in any form that `evaluate` takes.
        agent: The learner's index.
        render_mode, arguments: As for `mabnet_v0`. The protocol defaults to the teammates', or to
            consensus if they need none.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        *,
        teammates: Any = "dec-klucb",
        agent: int = 0,
        render_mode: str | None = None,
        **arguments: Any,
    ) -> None:
        self._team = Team(teammates)
        if "protocol" not in arguments and isinstance(self._team.protocol(), Silence):
            arguments["protocol"] = "consensus"
        scenario = self._team.scenario(arguments)
        if not scenario.pad_neighbors and scenario.graph.is_random:
            raise MabnetError("a random graph needs pad_neighbors=True here, to keep one space")
        self._agent = whole("agent", agent, 0, scenario.n_agents - 1)
        self._episodes = Episodes(scenario, render_mode)
        self.render_mode = render_mode
        graph = scenario.graph
        slots = graph.slots if scenario.pad_neighbors else int(graph.example.heard[self._agent])
        self.observation_space = observation_space(scenario, slots)
        self.action_space = action_space(scenario)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, np.ndarray], dict[str, float]]:
        super().reset(seed=None if seed is None else as_seed(seed))
        self._actor = self._team.actor(self._episodes.begin(seed, options), without=self._agent)
        return self._report()

    def step(
        self, action: Any
    ) -> tuple[dict[str, np.ndarray], float, bool, bool, dict[str, float]]:
        engine = self._episodes.running()
        joint = JointAction(engine.scenario, engine.rows)
        if engine.active[self._agent]:
            joint.set(self._agent, action)  # First, so that a refusal costs teammates no draws.
        self._actor.act(joint)
        self._episodes.step(joint.arms, joint.messages)
        observation, info = self._report()
        reward = float(engine.bandits.history.last_reward[self._agent, 0])
        return observation, reward, False, self._episodes.over, info

    def render(self) -> Any:
        return self._episodes.render()

    def close(self) -> None:
        self._episodes.close()

    def _report(self) -> tuple[dict[str, np.ndarray], dict[str, float]]:
        engine = self._episodes.engine
        (observation,) = Observations(engine, np.array([self._agent])).by_agent()
        if self.render_mode == "human":
            self.render()
        return observation, {"regret": float(engine.bandits.regret[self._agent])}
