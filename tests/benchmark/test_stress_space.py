"""The scenarios that `stress` searches."""

import numpy as np

from mabnet_env import evaluate
from mabnet_env.benchmark.stress_space import Space
from mabnet_env.engine.faults import Flip, Forge, Promote
from mabnet_env.engine.scenario import Scenario


def test_every_setting_is_a_valid_scenario_with_one_best_arm():
    rng = np.random.default_rng(0)
    for _ in range(150):
        (means,) = evaluate("ucb1", runs=1, max_cycles=1, **Space().draw(rng).settings).means
        assert means[0] > means[1:].max() >= means.min() > 0


def test_faults_are_drawn_only_when_asked_for_and_leave_an_honest_agent():
    rng = np.random.default_rng(0)
    with_faults = [Space(faults=True).draw(rng).settings for _ in range(60)]
    scenarios = [Scenario(**settings) for settings in with_faults]
    assert {type(scenario.fault) for scenario in scenarios} == {Flip, Promote, Forge}
    assert {bool(scenario.faulty) for scenario in scenarios} == {False, True}
    point = Space().draw(rng)
    assert not any("faulty" in Space().near(point, rng).settings for _ in range(60))
