"""The benchmark supplies the number of arms, and tells the horizon to those that ask for it."""

from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from mabnet_env import (
    MabnetError,
    MabnetWarning,
    Policy,
    PolicyError,
    Protocol,
    compare,
    compiled,
    evaluate,
    load_results,
    make_policy,
    stress,
    watch,
)

# The last arm is the only one that costs anything, so regret counts its pulls.
SETTING = {"graph": "path(n=2)", "arms": [1, 1, 0], "shuffle_arms": False, "max_cycles": 10}


def pulls_of_last_arm(policy, **changes):
    return evaluate(policy, runs=2, **SETTING | changes).mean_regret.mean


class Last:
    def __init__(self, n_arms, back=1):
        self.arm = n_arms - back
        self.weights = np.ones(n_arms)

    def act(self, observation):
        return int(self.arm * self.weights[-1])


class LastInBatches(Last):
    def act_batch(self, observations):
        return np.full(len(observations["counts"]), self.arm)


def last(observation, n_arms):
    return n_arms - 1


class HalfTime(Policy):
    knows = ("horizon",)

    def act(self, observation):
        return 2 if observation["round"][0] < self.horizon / 2 else 0


class HalfTimeFromTheStart(HalfTime):
    def __init__(self, horizon):
        self.half = horizon / 2

    def act(self, observation):
        return 2 if observation["round"][0] < self.half else 0


class HalfTimeWithAPlaceholder(HalfTime):
    def __init__(self):
        self.horizon = 0


def half_time(observation, horizon):
    return 2 if observation["round"][0] < horizon / 2 else 0


half_time.knows = ("horizon",)


@pytest.mark.parametrize("policy", [Last, LastInBatches, last, compiled(Last), compiled(last)])
def test_the_number_of_arms_is_supplied(policy):
    assert pulls_of_last_arm(policy) == 10
    assert pulls_of_last_arm(policy, arms=[1, 1, 1, 1, 1, 1, 0]) == 10


def test_a_partial_of_a_class_sets_its_other_arguments_or_its_own_number_of_arms():
    assert pulls_of_last_arm(partial(Last, back=2), arms=[1, 0, 1]) == 10
    assert pulls_of_last_arm(partial(Last, n_arms=2), arms=[1, 0, 1]) == 10


def test_it_is_supplied_in_a_mixed_team_a_replay_and_to_teammates():
    assert pulls_of_last_arm([Last, lambda observation: 0]) == 5
    assert watch(Last, **SETTING).final_regret.tolist() == [10, 10]
    env = gymnasium.make("mabnet/SingleAgent-v0", teammates=Last, **SETTING)
    env.reset(seed=0)
    env.step(0)
    assert env.unwrapped._episodes.engine.bandits.regret.tolist() == [0, 1]


def test_a_class_is_never_built_for_a_number_of_arms_that_no_scenario_has():
    class ForThreeArms(Last):
        def __init__(self, n_arms):
            assert n_arms == 3
            super().__init__(n_arms)

    assert pulls_of_last_arm(ForThreeArms) == 10
    with pytest.raises(PolicyError, match="ForThreeArms failed while being built"):
        pulls_of_last_arm(ForThreeArms, arms=[1, 0])


def test_what_a_constructor_declares_may_depend_on_the_number_of_arms():
    class Talker(Policy):
        def __init__(self, n_arms):
            self.protocol = f"free(size={n_arms})"
            self.knows = ("N",)

        def act(self, observation):
            return {"arm": self.n_agents, "message": observation["counts"]}

        def leading_term(self, means, degrees, directed):
            return 7

    results = compare([Talker], runs=2, progress=False, **SETTING)
    (pair,) = results.header["pairs"]
    assert (pair["message_size"], pair["knows"], pair["leading_term"]) == (3, ["N"], 7)
    assert results["Talker"].mean_regret.mean == 10


@pytest.mark.parametrize(
    "flags",
    [(), pytest.param(("--compile", "--workers", 2, "--time-limit", 99), marks=pytest.mark.slow)],
)
def test_each_scenario_of_an_experiment_supplies_its_own(flags, mabnet):
    Path("mine.py").write_text(f"from {__name__} import Last")
    Path("study.toml").write_text(
        "runs = 2\nmax_cycles = 10\nshuffle_arms = false\ngraph = 'path(n=2)'\n"
        "[[scenario]]\nsweep = { arms = [[1, 0], [1, 1, 1, 0]] }\n"
        "[[policy]]\nspec = 'mine.py:Last'"
    )
    assert mabnet("run", "study.toml", "--out", "out", *flags)[0] == 0
    assert [result.mean_regret.mean for result in load_results("out").values()] == [10, 10]


@pytest.mark.slow
def test_stress_supplies_it_in_every_trial():
    finds = stress(Last, against="ucb1", trials=4, max_cycles=20, progress=False)
    assert {pair["status"] for pair in finds.header["pairs"]} == {"done"}


def test_a_loop_of_ones_own_must_give_it():
    with pytest.raises(MabnetError, match=r"Last\(n_arms=\.\.\.\)"):
        make_policy(f"{__name__}:Last")
    assert make_policy(f"{__name__}:Last(n_arms=4)").act({}) == 3


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("num_arms", "the number of arms, call it n_arms;"),
        ("k", "the number of arms, call it n_arms;"),
        ("nbArms", "the number of arms, call it n_arms;"),
        ("horizon", r'rounds, set Mine.knows = \("horizon",\);'),
        ("T", r'rounds, call it horizon and set Mine.knows = \("horizon",\);'),
        ("n_agents", r'agents, set Mine.knows = \("N",\);'),
        ("width", r"as in Mine\(width=\.\.\.\)"),
    ],
)
def test_another_required_argument_gets_advice(name, advice):
    namespace = {}
    exec(f"class Mine:\n    def __init__(self, {name}): pass", namespace)
    with pytest.raises(MabnetError, match=advice):
        evaluate(namespace["Mine"])


@pytest.mark.parametrize(
    "policy",
    [
        HalfTime,
        HalfTime(),
        HalfTimeFromTheStart,
        half_time,
        compiled(HalfTime),
        compiled(HalfTimeWithAPlaceholder),
        compiled(half_time),
    ],
)
def test_the_horizon_is_told_to_those_that_ask(policy):
    assert pulls_of_last_arm(policy) == 5
    assert pulls_of_last_arm(policy, max_cycles=6) == 3


def test_an_agent_that_wakes_late_is_told_the_same_horizon():
    result = evaluate(HalfTime, runs=1, start_rounds=[0, 3], **SETTING)
    assert result.final_regret.tolist() == [[5, 2]]


def test_a_horizon_of_its_own_is_kept_and_a_default_one_draws_a_warning():
    class WithADefault(HalfTime):
        def __init__(self, horizon=4):
            self.horizon = horizon

    assert pulls_of_last_arm(WithADefault(horizon=8)) == 4
    assert pulls_of_last_arm(partial(WithADefault, horizon=8)) == 4
    assert pulls_of_last_arm(partial(half_time, horizon=8)) == 4
    with pytest.warns(MabnetWarning, match="keeps its default of 4"):
        assert pulls_of_last_arm(WithADefault) == 2


def test_tables_and_the_report_say_who_was_told_the_horizon(folder):
    class Countdown(Protocol):
        knows = ("horizon",)

        def start(self, own):
            return {"left": own.told("horizon")}

        def update(self, state, own, inbox):
            return {"left": state["left"] - 1}

    class Listener(Last):
        protocol = Countdown()

    results = compare([HalfTime, half_time, Listener, Last], runs=2, progress=False, **SETTING)
    knows = results.to_pandas().set_index("policy")["knows"].to_dict()
    assert knows == {
        "HalfTime": "horizon",
        "half_time": "horizon",
        "Listener": "horizon",
        "Last": "",
    }
    assert results.report("page.html").read_text("utf-8").count("<td>horizon</td>") == 3
