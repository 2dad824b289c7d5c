"""`mabnet train`: PPO or DQN on random instances, keeping the checkpoint that validates best."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import stable_baselines3
import torch
from stable_baselines3.common.callbacks import BaseCallback

from mabnet_env.agents.weights import save_weights
from mabnet_env.benchmark.training import _decaying
from mabnet_env.core.archive import atomic
from mabnet_env.problem import families
from mabnet_env.problem.network import Network
from mabnet_env.running.evaluation import evaluate
from mabnet_env.sb3 import SymmetricPolicy, SymmetricQPolicy, make_vec_env
from mabnet_env.statistics.estimates import Estimate

# Far from the small seeds that people test on, so that no test instance is trained or chosen on.
TRAINING_SEEDS = 1_000_000_000
VALIDATION_SEED = 999_999_999
CHECKPOINTS = 20
# Small teams: in a large one, what one agent's exploring gains is lost in the others' noise.
TRAINING_AGENTS = 4
VALIDATION_AGENTS = 10
NETWORKS = 60


@dataclass(frozen=True)
class Method:
    algorithm: Any
    policy: type
    scores: str
    steps: int
    episode: int
    settings: dict[str, Any]


METHODS = {
    "ppo": Method(
        stable_baselines3.PPO,
        SymmetricPolicy,
        scores="logits",
        steps=7_000_000,
        episode=400,
        settings={
            "n_steps": 200, "batch_size": 2000, "n_epochs": 3, "gamma": 0.995, "gae_lambda": 0.95,
            "learning_rate": _decaying,
        },
    ),
    "dqn": Method(
        stable_baselines3.DQN,
        SymmetricQPolicy,
        scores="values",
        steps=6_000_000,
        episode=300,
        settings={
            "buffer_size": 500_000, "learning_starts": 48_000, "batch_size": 512, "gamma": 0.97,
            "train_freq": 1, "target_update_interval": 48_000, "exploration_fraction": 0.2,
            "exploration_final_eps": 0.01, "learning_rate": _decaying,
        },
    ),
}  # fmt: skip


def random_graph(agents: int, rng: np.random.Generator) -> Network:
    """Connected graphs from trees to cliques, so that the policy meets every degree."""
    return families.gnp(agents, rng.uniform(0.2, 1.0))(rng)


def train(
    name: str,
    folder: Path,
    steps: int,
    seed: int,
    validation_runs: int,
    report: Callable[[int, Estimate | None], None],
) -> list[tuple[int, Estimate]]:
    """Write the best checkpoint as model.zip and weights.npz, and return the learning curve.

    `report` hears the steps taken, and the validation regret whenever there is a new one.
    """
    method = METHODS[name]
    torch.set_num_threads(1)  # The network is too small to gain from more, and results repeat.
    env = make_vec_env(
        NETWORKS, features=True, reward="team-gap", graph=partial(random_graph, TRAINING_AGENTS),
        arms="random(n=5)", max_cycles=method.episode,
    )  # fmt: skip
    model = method.algorithm(
        method.policy, env, seed=TRAINING_SEEDS + seed, device="cpu", **method.settings
    )
    command = (
        f"mabnet train {name} --steps {steps} --seed {seed} --validation-runs {validation_runs}"
    )
    origin = {"algorithm": name, "scores": method.scores, "command": command, "seed": seed}
    selection = _Selection(folder, steps, validation_runs, origin, report)
    model.learn(steps, callback=selection)
    return selection.curve


class _Selection(BaseCallback):
    """Validates at even intervals. It saves each new best at once, so an interrupt loses none."""

    def __init__(
        self,
        folder: Path,
        steps: int,
        runs: int,
        origin: dict[str, Any],
        report: Callable[[int, Estimate | None], None],
    ) -> None:
        super().__init__()
        self._folder, self._runs, self._origin, self._report = folder, runs, origin, report
        self._interval = steps / CHECKPOINTS
        self.curve: list[tuple[int, Estimate]] = []

    def _on_rollout_start(self) -> None:
        self._report(self.num_timesteps, None)
        if self.num_timesteps >= len(self.curve) * self._interval:
            self._validate()

    def _on_step(self) -> bool:
        return True

    def _on_training_end(self) -> None:
        self._validate()

    def _validate(self) -> None:
        network: Any = self.model.policy
        regret = evaluate(
            network, graph=partial(random_graph, VALIDATION_AGENTS), arms="random(n=5)",
            max_cycles=1000, runs=self._runs, seed=VALIDATION_SEED, batch_size=100,
        ).mean_regret  # fmt: skip
        if all(regret.mean < earlier.mean for _, earlier in self.curve):
            arrays = {k: v.numpy() for k, v in network.arm_network.state_dict().items()}
            chosen = {"checkpoint": self.num_timesteps, "validation_regret": regret.mean}
            save_weights(self._folder / "weights.npz", arrays, self._origin | chosen)
            with atomic(self._folder / "model.zip") as file:
                self.model.save(file)  # type: ignore[arg-type]
        self.curve.append((self.num_timesteps, regret))
        self._report(self.num_timesteps, regret)
