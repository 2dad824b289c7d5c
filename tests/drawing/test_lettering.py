"""The words on a plot."""

import io

import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure

from mabnet_env.drawing.lettering import plain, wrapped


@pytest.mark.parametrize("name", ["$x^$", "a $1 or $2 bet", r"\$5", "$"])
def test_a_name_is_drawn_as_it_stands(name):
    figure = Figure()
    figure.text(0, 0, plain(name))
    svg = io.StringIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    assert f">{name}</text>" in svg.getvalue()


def test_a_name_is_escaped_for_a_user_who_sets_text_with_tex():
    with rc_context({"text.usetex": True}):
        assert plain("message_loss, 95%") == r"message\_loss, 95\%"


def test_lines_break_between_specs():
    text = "graph: small-world(n=12, k=4, p=0.2); arms: [0.7, 0.5, 0.4]; runs: 9"
    lines = ["graph: small-world(n=12, k=4, p=0.2);", "arms: [0.7, 0.5, 0.4]; runs: 9"]
    assert wrapped(text, 50).splitlines() == lines
    assert wrapped("on small-world(n=12, k=4)", 18).splitlines()[:2] == ["on", "small-world(n=12,"]
