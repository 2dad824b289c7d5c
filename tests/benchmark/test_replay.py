"""A replay as a page, a GIF and a notebook's output."""

import html
import re

import networkx as nx
from PIL import Image

from mabnet_env import watch
from tests.replay_pages import replay_data


def test_names_stay_text(folder):
    name = '</script><img src=x onerror="alert(1)">'
    replay = watch("ucb1", graph=nx.path_graph([name, "$b_$"]), max_cycles=2)
    page = replay.save("deep/replay.html").read_text("utf-8")
    assert "<img" not in page and "http" not in page.replace("http-equiv", "")
    assert replay_data(page)["agents"] == [name, "$b_$"]
    assert html.unescape(re.search('srcdoc="([^"]*)"', replay._repr_html_())[1]) == page
    with Image.open(replay.save("replay.GIF")) as gif:
        assert (gif.format, gif.n_frames) == ("GIF", 2)
