"""The files that a figure is saved to."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mabnet_env import evaluate
from tests.programs import require_program


@pytest.fixture(scope="module")
def result():
    return evaluate("random", graph="path(n=2)", max_cycles=5, runs=3)


def test_no_pdf_of_ours_has_a_type_3_font(result, folder):
    result.plot("ours.pdf").savefig("by hand.pdf")
    users_axes = Figure().subplots()
    result.plot("in their axes.pdf", ax=users_axes)
    for file in Path().iterdir():
        assert b"/Type3" not in file.read_bytes(), file

    users_axes.figure.savefig("theirs.pdf")  # Their own settings are as they were.
    assert b"/Type3" in Path("theirs.pdf").read_bytes()


def test_postscript_has_truetype_fonts_and_pale_bands(result, folder):
    figure = result.plot("plot.eps")
    content = Path("plot.eps").read_text("latin-1")
    assert set(re.findall(r"/FontType (\d+)", content)) == {"42"}

    *color, opacity = figure.axes[0].collections[0].get_facecolor()[0]
    assert opacity < 0.5
    pale = 1 - opacity * (1 - np.array(color))
    colors = np.array(re.findall(r"(\S+) (\S+) (\S+) setrgbcolor", content), float)
    assert np.isclose(colors, pale, atol=0.001).all(axis=1).any()


@pytest.mark.slow
def test_poppler_finds_truetype_fonts_and_reads_the_text(result, folder):
    pdffonts = require_program("pdffonts", install="poppler-utils")
    pdftotext = require_program("pdftotext", install="poppler-utils")
    figure = result.plot("plot.pdf")
    fonts = subprocess.check_output([pdffonts, "plot.pdf"], text=True).splitlines()[2:]
    assert fonts
    assert all("TrueType" in font for font in fonts)

    with PdfPages("pages.pdf") as pages:
        pages.savefig(figure)
    for file in ("plot.pdf", "pages.pdf"):
        assert "worst agent" in subprocess.check_output([pdftotext, file, "-"], text=True)
