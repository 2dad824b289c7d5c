"""A user's Stable-Baselines3 model as a policy."""

import numpy as np
import pytest

from mabnet_env import MabnetError, Policy, evaluate, load_results, make_policy
from tests.helpers import FOUR_AGENTS, assert_same_result
from tests.scales import NEGATIVE, STANDARD

pytest.importorskip("stable_baselines3")

import torch
from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

from mabnet_env.sb3 import SB3Policy, SymmetricPolicy, make_vec_env


def test_a_model_on_push_sums_features_keeps_that_protocol(folder):
    env = make_vec_env(observation="features", protocol="push-sum", **FOUR_AGENTS)
    model = PPO(SymmetricPolicy, env, seed=0)
    model.save("model.zip")
    expected = evaluate(model, protocol="push-sum", runs=2, **FOUR_AGENTS)
    assert_same_result(evaluate("model.zip", runs=2, **FOUR_AGENTS), expected)
    with pytest.raises(MabnetError, match="needs protocol 'push-sum'"):
        evaluate(model, protocol="consensus", **FOUR_AGENTS)


@pytest.mark.parametrize(
    ("algorithm", "network", "features"),
    [
        (PPO, "MultiInputPolicy", False),
        (A2C, SymmetricPolicy, True),
        (DQN, "MlpPolicy", True),
        (RecurrentPPO, "MultiInputLstmPolicy", False),
    ],
)
def test_a_users_model_plays_as_sb3_would(algorithm, network, features, mabnet):
    env = make_vec_env(n_envs=2, features=features, **FOUR_AGENTS)
    options = {"buffer_size": 10} if algorithm is DQN else {}
    model = algorithm(network, env, seed=3, **options)
    env.seed(0)
    observations = env.reset()
    state = None
    for t in range(12):
        actions, state = model.predict(observations, state, np.full(8, t == 0), deterministic=True)
        observations, _, _, infos = env.step(actions)
    result = evaluate(SB3Policy(model, deterministic=True), runs=2, **FOUR_AGENTS)
    assert result.final_regret.ravel().tolist() == [info["regret"] for info in infos]
    model.save("my model.zip")
    flags = ("--graph", "gnp(n=4)", "--max-cycles", 12, "--runs", 2, "--out", "out")
    assert mabnet("run", "--policy", "my model.zip", *flags)[0] == 0
    assert_same_result(
        load_results("out")["gnp(n=4)", "my model.zip"], evaluate(model, runs=2, **FOUR_AGENTS)
    )


def test_predict_takes_the_benchmarks_observations():
    model = PPO("MultiInputPolicy", make_vec_env(**FOUR_AGENTS), seed=0)

    class InBatches(Policy):
        def act_batch(self, observations):
            return model.predict(observations, deterministic=True)[0]

    expected = evaluate(SB3Policy(model, deterministic=True), runs=2, **FOUR_AGENTS)
    for policy in (lambda o: model.predict(o, deterministic=True)[0], InBatches):
        assert_same_result(evaluate(policy, runs=2, **FOUR_AGENTS), expected)
    with pytest.warns(UserWarning, match="torch's global random generator"):
        evaluate(lambda o: model.predict(o)[0], runs=1, **FOUR_AGENTS)


@pytest.mark.slow
def test_a_model_trained_under_vec_normalize(folder):
    normalized = VecNormalize(make_vec_env(n_envs=2, **FOUR_AGENTS))
    model = PPO("MultiInputPolicy", normalized, n_steps=16, batch_size=32, seed=0).learn(128)
    normalized.training = False
    normalized.seed(0)
    observations = normalized.reset()
    for _ in range(12):
        observations, _, _, infos = normalized.step(
            model.predict(observations, deterministic=True)[0]
        )
    result = evaluate(SB3Policy(model, deterministic=True), runs=2, **FOUR_AGENTS)
    assert result.final_regret.ravel().tolist() == [info["regret"] for info in infos]
    model.save("model.zip")
    normalized.save("stats.pkl")
    saved = evaluate("sb3(model='model.zip', normalizer='stats.pkl')", runs=2, **FOUR_AGENTS)
    assert_same_result(saved, evaluate(model, runs=2, workers=2, **FOUR_AGENTS))
    with pytest.warns(UserWarning, match="VecNormalize"):
        make_policy("model.zip")


@pytest.mark.parametrize("algorithm", [A2C, DQN])
@pytest.mark.parametrize("features", [False, True])
@pytest.mark.parametrize("scaled", ["nothing", "rewards", "observations"])
def test_only_a_zip_that_needs_its_normalizer_warns(algorithm, features, scaled, folder, recwarn):
    env = make_vec_env(features=features, **FOUR_AGENTS)
    if scaled != "nothing":
        env = VecNormalize(env, norm_obs=scaled == "observations")
    network = "MlpPolicy" if features else "MultiInputPolicy"
    options = {"buffer_size": 100} if algorithm is DQN else {}
    model = algorithm(network, env, seed=0, **options)
    model.learn(40).save("model.zip")
    make_policy("model.zip")
    warned = any("VecNormalize" in str(warning.message) for warning in recwarn)
    assert warned == (scaled == "observations")


def test_sampling_and_mismatched_models():
    model = PPO("MultiInputPolicy", make_vec_env(**FOUR_AGENTS), seed=0)
    with torch.no_grad():
        model.policy.action_net.weight.zero_()
        model.policy.action_net.bias[:] = torch.tensor([0.6, 0.2, 0.1, 0.05, 0.05]).log()
    pulls = evaluate(model, runs=200, **FOUR_AGENTS | {"shuffle_arms": False}).pulls.sum(axis=0)
    assert pulls / pulls.sum() == pytest.approx([0.6, 0.2, 0.1, 0.05, 0.05], abs=0.02)
    assert_same_result(
        evaluate(model, runs=4, **FOUR_AGENTS), evaluate(model, runs=4, workers=2, **FOUR_AGENTS)
    )
    with pytest.raises(MabnetError, match=r"expects counts of shape \(5,\)"):
        evaluate(model, arms=[0.1, 0.2], **FOUR_AGENTS)


def test_a_missing_model_is_called_missing():
    with pytest.raises(MabnetError, match=r"cannot read gone\.zip \(No such file"):
        evaluate("sb3(model='gone.zip')", runs=2, **FOUR_AGENTS)


@pytest.mark.parametrize("form", ["dict", "flat", "features"])
def test_a_model_plays_gaussian_arms_only_if_it_was_trained_on_such(form):
    def model_for(arms):
        env = make_vec_env(observation=form, arms=arms, **FOUR_AGENTS)
        return PPO("MultiInputPolicy" if form == "dict" else "MlpPolicy", env, n_steps=16)

    setting = {"arms": NEGATIVE.arms(), "runs": 2, **FOUR_AGENTS}
    with pytest.raises(MabnetError, match=r"^PPO is made for rewards in \[0, 1\]"):
        evaluate(model_for([0.6, 0.5, 0.4]), **setting)
    if form != "features":
        assert evaluate(model_for(STANDARD.arms()), **setting).mean_regret.mean > 0
