"""The axis of rewards in frames and replays."""

import numpy as np
import pytest

from mabnet_env import watch
from mabnet_env.drawing.reward_axis import reward_axis
from tests.replay_pages import replay_data
from tests.scales import EXTREMES, SCALES


def watched(scale):
    setting = {"graph": "path(n=2)", "max_cycles": 4, "shuffle_arms": False}
    return watch(lambda observation: 1, arms=scale.arms(), **setting)


@pytest.mark.parametrize("scale", SCALES + EXTREMES)
def test_the_axis_fits_the_arms_and_its_labels_are_true(scale):
    axis = reward_axis(watched(scale).snapshots[-1])
    assert (np.array([axis.low, axis.high]) - scale.shift) / scale.sd == pytest.approx([-1, 2])
    labelled = [float(label.replace(",", "")) for label in axis.ticks.values()]
    assert len(labelled) >= 2
    assert labelled == pytest.approx(list(axis.ticks), rel=0, abs=scale.sd / 1000)


@pytest.mark.parametrize("scale", SCALES + EXTREMES)
def test_the_page_keeps_the_digits_that_matter(scale):
    replay = watched(scale)
    data = replay_data(replay._page())
    close = {"rel": 0, "abs": scale.sd / 500}
    assert data["means"] == pytest.approx(scale.means(), **close)
    assert data["frames"][-1]["regret"] == pytest.approx([2 * scale.sd] * 2, **close)
    assert data["frames"][-1]["own"][0] == pytest.approx(
        replay.snapshots[-1].sample_means[0], **close
    )
