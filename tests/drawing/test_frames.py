"""The picture of one round."""

import gymnasium
import numpy as np
import pytest

from mabnet_env.drawing import frames


@pytest.mark.parametrize(("graph", "panels"), [("empty(n=1)", 2), ("path(n=3)", 3)])
def test_the_single_agent_frame_shows_the_arms(graph, panels, monkeypatch):
    drawn = {}
    draw = frames.draw_frame
    monkeypatch.setattr(frames, "draw_frame", lambda *given: drawn.update(draw(*given)))
    env = gymnasium.make(
        "mabnet/SingleAgent-v0", graph=graph, arms=[0.2, 1], render_mode="rgb_array"
    )
    env.reset(seed=0)
    env.step(1)
    assert env.render().shape == (448, 960, 3)
    assert len(drawn) == panels
    assert [bar.get_height() for bar in drawn["arms"].containers[0]] == [0.2, 1]
    assert [label.get_text() for label in drawn["arms"].get_xticklabels()] == ["0\n1", "1\n2"]
    assert [(text.get_text(), text.xy[0]) for text in drawn["arms"].texts] == [("★", 1)]


def lightness(colors):
    """CIE L* of sRGB colours, from 0 for black to 100 for white."""
    linear = ((colors[:, :3] + 0.055) / 1.055) ** 2.4
    luminance = linear @ [0.2126, 0.7152, 0.0722]
    return 116 * np.cbrt(luminance) - 16


@pytest.mark.parametrize(
    "means", [[0.2, 0.9], [0.5, 0.2, 0.6, 0.4, 0.3], [-3, -1, -1, -2], np.linspace(0, 1, 30)]
)
def test_a_better_arm_is_darker_and_the_best_stand_out(means):
    means = np.array(means)
    shades = lightness(frames.arm_colors(means))
    is_better = means[:, None] > means[None, :]
    is_darker = shades[:, None] < shades[None, :]
    assert is_darker[is_better].all()
    is_best = means == means.max()
    assert shades[~is_best].min() - shades[is_best].max() > 12
