"""`compare` takes a list in which several objects have the same name."""

from mabnet_env import compare
from mabnet_env.benchmark.namesakes import names_of_namesakes


class Fixed:
    def __init__(self, arm, note="same"):
        self.arm = arm
        self.note = note
        self.twice = 2 * arm

    def act(self, observation):
        return self.arm


def test_instances_are_named_by_the_arguments_in_which_they_differ():
    setting = {"graph": "path(n=2)", "arms": [1, 0], "shuffle_arms": False, "max_cycles": 5}
    results = compare([Fixed(0), "random", Fixed(1)], runs=2, progress=False, **setting)
    assert [policy for _, policy in results] == ["Fixed(arm=0)", "random", "Fixed(arm=1)"]
    assert results["Fixed(arm=1)"].mean_regret.mean == 5


def test_those_that_look_alike_are_numbered():
    assert names_of_namesakes([Fixed(0), Fixed(0)]) == {0: "Fixed 1", 1: "Fixed 2"}
    assert names_of_namesakes([lambda _: 0, lambda _: 1]) == {0: "<lambda> 1", 1: "<lambda> 2"}


def test_a_lone_instance_keeps_the_name_of_its_class():
    assert names_of_namesakes([Fixed(0), "ucb1"]) == {}
