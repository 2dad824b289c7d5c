"""A sweep over a policy's argument works for a user's policy in any form, as for a built-in one."""

from functools import partial
from pathlib import Path

import pytest

from mabnet_env import MabnetError, compare, evaluate

TWO_ARMS = {"graph": "path(n=2)", "arms": [0.75, 0.25], "shuffle_arms": False, "max_cycles": 4}
SMALL = {**TWO_ARMS, "runs": 2, "progress": False}


def always(observation, arm=0, unused=0):
    return arm


class Always:
    def __init__(self, arm, unused=0):
        self.arm = arm

    def act(self, observation):
        return self.arm


@pytest.mark.parametrize(
    ("policy", "name"),
    [
        (always, "always"),
        (Always, "Always"),
        (partial(always, unused=1), "always"),
        (partial(Always, unused=1), "Always"),
        ("mine.py:always(unused=1)", "mine.py:always(unused=1)"),
        ([always, always], "always"),
    ],
)
def test_the_argument_reaches_the_policy(policy, name, folder):
    Path("mine.py").write_text("def always(observation, arm=0, unused=0):\n    return arm\n")
    results = compare([policy], sweep={"policy.arm": [0, 1]}, **SMALL)
    regrets = [results[{"policy.arm": arm}, name].mean_regret.mean for arm in (0, 1)]
    assert regrets == [0, 4 * 0.5]


def test_a_policy_without_the_argument_is_played_once():
    policies = {"ours": "dec-ucb1", "baseline": "random"}
    results = compare(policies, sweep={"policy.beta": [0.1, 9]}, **SMALL)
    assert [policy for _, policy in results] == ["ours(beta=0.1)", "ours(beta=9)", "baseline"]
    by_hand = evaluate("dec-ucb1(beta=9)", **SMALL)
    assert results[{"policy.beta": 9}, "ours"].mean_regret == by_hand.mean_regret
    assert results[{"policy.beta": 9}, "baseline"] is results["baseline"]


@pytest.mark.parametrize(
    ("policy", "key", "ending"),
    [
        ("dec-ucb1", "policy.betta", "did you mean policy.beta?"),
        (always, "policy.width", "they have policy.arm, policy.unused"),
        (Always(0), "policy.arm", "and not an instance"),
    ],
)
def test_an_argument_that_no_policy_has_is_refused(policy, key, ending):
    with pytest.raises(MabnetError, match="none of the policies has an argument") as error:
        compare([policy], sweep={key: [1]}, **SMALL)
    assert str(error.value).endswith(ending)


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ([min, max], ["'min'", "'max'"]),
        ([lambda: 0, lambda: 1], ["'<lambda> 1'", "'<lambda> 2'"]),
        ({"low": 1, "high": 2}, ["'low'", "'high'"]),
        ([1.5, float("inf")], ["1.5", "inf"]),
    ],
)
def test_a_swept_policy_is_named_by_its_labels(values, names):
    results = compare([always], sweep={"policy.unused": values}, **SMALL)
    assert [policy for _, policy in results] == [f"always(unused={name})" for name in names]
    assert results.to_pandas()["policy.unused"].notna().all()
    assert " at 0x" not in str(results.header)
