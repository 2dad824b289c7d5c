"""Options that do not suit the results are refused, with the choices."""

import pytest
from matplotlib import pyplot

from mabnet_env import MabnetError, compare
from tests.display.swept import SMALL, by_beta, by_size_and_loss


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "n"}, "unknown x 'n'; choose from graph.n, message_loss, round, mean_regret"),
        ({"x": "graph_n"}, "did you mean 'graph.n'"),
        ({"x": [4, 8]}, r"unknown x \[4, 8\]"),
        ({"y": "reward"}, "unknown y 'reward'; choose from mean_regret, worst_regret"),
        ({"y": "stuck_share"}, "stuck_share is not kept over the rounds; give x"),
        ({"y": "numbers_sent", "show": "worst"}, "does not go with y='numbers_sent'"),
        ({"x": "graph.n", "theory": True}, "for regret over the rounds; drop theory"),
        ({"policies": ["ucb"]}, "unknown policy 'ucb'; did you mean 'ucb1'"),
        ({"policies": []}, "policies must be a list of names"),
        ({"logy": "yes"}, "logy must be True or False"),
        ({"x": "graph.n", "panel": 2}, "panel must be .*1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(MabnetError, match=message):
        by_size_and_loss().plot(**options)
    assert not pyplot.get_fignums()


def test_results_without_a_sweep_say_how_to_make_one():
    with pytest.raises(MabnetError, match="nothing was swept; sweep= or --sweep"):
        compare(["random"], **SMALL).plot(x="graph.n")


def test_a_swept_policys_name_stands_for_all_its_values(folder):
    (axes,) = by_beta().plot("plot.png", policies=["dec-ucb1"]).axes
    assert len(axes.lines) == 3
