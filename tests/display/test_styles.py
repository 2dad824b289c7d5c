"""The colour, dashes and marker of each policy."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from mabnet_env.agents.registry import registered
from mabnet_env.display.styles import styles
from mabnet_env.results.header import PolicyConfiguration

# How linear RGB looks with full colour vision, and then with protanopia, deuteranopia and
# tritanopia, in the model of Machado, Oliveira and Fernandes (2009).
VISIONS = np.array(
    [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
)
RGB_TO_XYZ = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])
BUILT_IN = sorted(set(registered()) - {"sb3"})


def styles_of(specs):
    return styles({spec: PolicyConfiguration(spec=spec, files={}) for spec in specs})


def as_seen(color):
    """A colour's CIELAB coordinates, with a row for each kind of vision."""
    rgb = np.array(to_rgb(color))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = (VISIONS @ linear).clip(0, 1) @ RGB_TO_XYZ.T / RGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def least_difference(first, second):
    return np.linalg.norm(as_seen(first) - as_seen(second), axis=1).min()


def test_the_simulation_confuses_red_with_green():
    assert least_difference("#d62728", "#2ca02c") < 10


def test_styles_that_share_dashes_or_a_marker_differ_in_colour_for_every_reader():
    looks = styles_of([*BUILT_IN, *(f"mine.py:policy_{number}" for number in range(6))])
    for first, second in itertools.combinations(looks.values(), 2):
        if first.dashes == second.dashes or first.marker == second.marker:
            assert least_difference(first.color, second.color) > 17, (first, second)


def test_no_two_policies_look_alike_even_in_grey():
    swept = [f"dec-ucb1(beta={beta})" for beta in range(12)]
    own = [f"mine.py:policy_{number}" for number in range(9)]
    specs = [*BUILT_IN, *swept, *own, "mine.py:policy_0(x=1)", "ucb1(c=1)"]
    shapes = {(style.dashes, style.marker) for style in styles_of(specs).values()}
    assert len(shapes) == len(specs)


@pytest.mark.parametrize("feature", ["color", "dashes", "marker"])
def test_a_variant_shares_nothing_with_the_others_of_a_small_experiment(feature):
    looks = styles_of(["dducb", "coop-ucb2(gamma=1.01)", "coop-ucb2(gamma=2)"])
    assert len({getattr(style, feature) for style in looks.values()}) == 3


def test_a_built_in_policy_is_known_by_its_spec():
    renamed = styles({"x": PolicyConfiguration(spec="ppo", files={})})
    assert renamed["x"] == styles_of(BUILT_IN)["ppo"]
