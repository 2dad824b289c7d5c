"""An SB3 model gets the input that it was trained on."""

import gymnasium
import pytest

from mabnet_env import MabnetError, evaluate
from tests.helpers import FOUR_AGENTS

pytest.importorskip("stable_baselines3")

from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecFrameStack, VecNormalize

from mabnet_env.sb3 import SB3Policy, make_vec_env


@pytest.mark.parametrize("form", ["dict", "flat", "features"])
@pytest.mark.parametrize("order", ["stack", "scale, stack", "stack, scale"])
@pytest.mark.slow
def test_a_model_that_stacks_frames_plays_as_sb3_would(form, order):
    env = make_vec_env(n_envs=2, observation=form, **FOUR_AGENTS)
    for step in order.split(", "):
        env = VecFrameStack(env, 3) if step == "stack" else VecNormalize(env)
    network = "MultiInputPolicy" if form == "dict" else "MlpPolicy"
    model = PPO(network, env, n_steps=8, batch_size=64, n_epochs=1, seed=0).learn(64)
    if normalizer := model.get_vec_normalize_env():
        normalizer.training = False
    env.seed(0)
    observations = env.reset()
    for _ in range(12):
        observations, _, _, infos = env.step(model.predict(observations, deterministic=True)[0])
    result = evaluate(SB3Policy(model, deterministic=True), runs=2, **FOUR_AGENTS)
    assert result.final_regret.ravel().tolist() == [info["regret"] for info in infos]
    with pytest.raises(MabnetError, match="the model expects"):
        evaluate(model, arms=[0.1, 0.2], **FOUR_AGENTS)


def test_a_model_on_flattened_features_plays_as_sb3_would():
    setting = {"graph": "empty(n=1)", "max_cycles": 12, "shuffle_arms": True}
    env = gymnasium.make("mabnet/SingleAgent-v0", observation="features", **setting)
    env = gymnasium.wrappers.FlattenObservation(env)
    model = PPO("MlpPolicy", env, seed=0)
    observation, _ = env.reset(seed=0)
    for _ in range(12):
        observation, *_, info = env.step(model.predict(observation, deterministic=True)[0])
    result = evaluate(SB3Policy(model, deterministic=True), runs=1, **setting)
    assert result.final_regret[0, 0] == info["regret"] > 0


def test_a_larger_observation_is_not_taken_for_a_stack():
    large, small = ({"protocol": "none", "arms": [0.5] * arms} | FOUR_AGENTS for arms in (9, 1))
    with pytest.raises(MabnetError, match=r"shape \(32,\), not \(8,\)"):
        evaluate(PPO("MlpPolicy", make_vec_env(observation="flat", **large)), **small)
