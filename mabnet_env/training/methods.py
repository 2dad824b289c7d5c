"""What `mabnet train` can train: each method's model, and how its checkpoints are validated."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import stable_baselines3
from stable_baselines3.common.utils import LinearSchedule

from mabnet_env.benchmark.evaluation import evaluate
from mabnet_env.benchmark.training import _decaying
from mabnet_env.problem import families
from mabnet_env.problem.network import Network
from mabnet_env.results.estimates import Estimate
from mabnet_env.sb3 import SymmetricPolicy, SymmetricQPolicy, make_vec_env
from mabnet_env.statistics.bootstrap import regret_ratios
from mabnet_env.statistics.scores import YARDSTICK
from mabnet_env.training.conditions import TEAM_SIZES, draw_settings
from mabnet_env.training.logit_policy import LogitPolicy
from mabnet_env.training.stretches import StretchEnv

# Far from the small seeds that people test on, so that no test instance is trained or chosen on.
TRAINING_SEEDS = 1_000_000_000
VALIDATION_SEED = 999_999_999
# Small teams: in a large one, what one agent's exploring gains is lost in the others' noise.
TRAINING_AGENTS = 4
VALIDATION_AGENTS = 10
VALIDATION_SCENARIOS = 24
TRAINING_NETWORKS = 60


@dataclass(frozen=True)
class Method:
    """One way to train a baseline.

    Attributes:
        build: Makes the untrained SB3 model, with its environment, from a seed.
        scores: What the network gives each arm: "logits" or "values".
        steps: The agent-steps that the shipped weights were trained for.
        validate: Measures a network on a number of runs. Lower is better.
        measure: What `validate` returns, in words, for the learning curve's axis.
        checkpoints: The validations after the first, which is of the untrained network.
        validation_runs: The default number of runs in each validation.
    """

    build: Callable[[int], Any]
    scores: str
    steps: int
    validate: Callable[[Any, int], Estimate]
    measure: str = "regret after 1,000 rounds"
    checkpoints: int = 20
    validation_runs: int = 500


def random_graph(agents: int, rng: np.random.Generator) -> Network:
    """Connected graphs from trees to cliques, so that the policy meets every degree."""
    return families.gnp(agents, rng.uniform(0.2, 1.0))(rng)


def _small_teams(rounds: int) -> Any:
    """The environment that `ppo` and `dqn` are trained in."""
    return make_vec_env(
        TRAINING_NETWORKS,
        features=True,
        reward="team-gap",
        graph=partial(random_graph, TRAINING_AGENTS),
        arms="random(n=5)",
        max_cycles=rounds,
    )


def _build_ppo(seed: int) -> Any:
    return stable_baselines3.PPO(
        SymmetricPolicy,
        _small_teams(rounds=400),
        n_steps=200,
        batch_size=2000,
        n_epochs=3,
        gamma=0.995,
        gae_lambda=0.95,
        learning_rate=_decaying,
        seed=seed,
        device="cpu",
    )


def _build_dqn(seed: int) -> Any:
    return stable_baselines3.DQN(
        SymmetricQPolicy,
        _small_teams(rounds=300),
        buffer_size=500_000,
        learning_starts=48_000,
        batch_size=512,
        gamma=0.97,
        train_freq=1,
        target_update_interval=48_000,
        exploration_fraction=0.2,
        exploration_final_eps=0.01,
        learning_rate=_decaying,
        seed=seed,
        device="cpu",
    )


def _build_ppo_robust(seed: int) -> Any:
    env = StretchEnv(seed)
    model: Any = stable_baselines3.PPO(
        LogitPolicy,
        env,
        n_steps=32,
        batch_size=env.num_envs,
        n_epochs=1,
        gamma=1.0,
        gae_lambda=0.93,
        learning_rate=LinearSchedule(1e-2, 0, 1),
        seed=seed,
        device="cpu",
    )
    model.policy.pair = env.pair
    model.policy.sign = env.sign
    return model


def _mean_regret(network: Any, runs: int) -> Estimate:
    """The validation of `ppo` and `dqn`, in larger teams and for longer than they train."""
    result = evaluate(
        network,
        graph=partial(random_graph, VALIDATION_AGENTS),
        arms="random(n=5)",
        max_cycles=1000,
        runs=runs,
        seed=VALIDATION_SEED,
        batch_size=100,
        progress=False,
    )
    return result.mean_regret


def _score(network: Any, runs: int) -> Estimate:
    """The validation of `ppo-robust`: the leaderboard's score, in scenarios like its training's."""
    one_column_each = [regrets[:, None] for regrets in _regrets_by_scenario(network, runs)]
    (score,) = regret_ratios(one_column_each, _yardstick_regrets(runs))
    return score


@cache
def _yardstick_regrets(runs: int) -> list[np.ndarray]:
    return _regrets_by_scenario(YARDSTICK, runs)


def _regrets_by_scenario(policy: Any, runs: int) -> list[np.ndarray]:
    """The regret of each run in each validation scenario. The scenarios share the `runs`."""
    rng = np.random.default_rng(VALIDATION_SEED)
    n_scenarios = min(VALIDATION_SCENARIOS, runs // 2)
    regrets = []
    for k in range(n_scenarios):
        settings = draw_settings(TEAM_SIZES[k % len(TEAM_SIZES)], rng)
        result = evaluate(
            policy, runs=runs // n_scenarios, seed=VALIDATION_SEED - k, progress=False, **settings
        )
        regrets.append(result.run_regret)
    return regrets


METHODS = {
    "ppo": Method(build=_build_ppo, scores="logits", steps=7_000_000, validate=_mean_regret),
    "dqn": Method(build=_build_dqn, scores="values", steps=6_000_000, validate=_mean_regret),
    "ppo-robust": Method(
        build=_build_ppo_robust,
        scores="logits",
        steps=60_000_000,
        validate=_score,
        measure=f"regret over that of {YARDSTICK}",
        checkpoints=8,
        validation_runs=1200,
    ),
}
