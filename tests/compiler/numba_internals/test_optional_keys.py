"""A compiled policy may ask whether its observation has a key."""

import numpy as np
import pytest

from mabnet_env import compiled
from mabnet_env.pieces import sigma_of


def in_a_helper(seen):
    if "reward_sd" not in seen:
        return 1
    return int(seen["reward_sd"][0])


def asks_in_every_way(observation):
    """Each way of asking gives one digit of the answer."""
    by_test = int(observation["reward_sd"][0]) if "reward_sd" in observation else 1
    is_wide = "reward_sd" in observation and observation["reward_sd"][0] > 2
    with_default = int(observation.get("reward_sd", np.ones(1))[0])
    or_none = observation.get("reward_sd")
    without_default = 1 if or_none is None else int(or_none[0])
    by_piece = int(2 * sigma_of(observation))
    answer = 0
    for digit in (by_test, int(is_wide), with_default, without_default, by_piece):
        answer = 10 * answer + digit
    return 10 * answer + in_a_helper(observation)


@pytest.mark.parametrize(("more", "answer"), [({}, 101111), ({"reward_sd": [3]}, 313363)])
def test_the_branch_for_a_missing_key_is_dropped(more, answer):
    observation = {key: np.float32(values) for key, values in ({"counts": [1]} | more).items()}
    assert asks_in_every_way(observation) == answer
    assert compiled(asks_in_every_way)(observation) == answer
