"""The files that a figure is saved to."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib import rcParams
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mabnet_env import evaluate
from tests.programs import require_program


@pytest.fixture(scope="module")
def result():
    return evaluate("random", graph="path(n=2)", max_cycles=5, runs=3)


@pytest.mark.parametrize(("kind", "type_3"), [("pdf", b"/Type3"), ("eps", b"/FontType 3")])
def test_no_file_has_a_type_3_font(kind, type_3, result, folder):
    result.plot(f"ours.{kind}").savefig(f"by hand.{kind}")
    users_axes = Figure().subplots()
    result.plot(f"in their axes.{kind}", ax=users_axes)
    for file in Path().iterdir():
        assert type_3 not in file.read_bytes(), file

    assert rcParams["pdf.fonttype"] == rcParams["ps.fonttype"] == 3
    users_axes.figure.savefig(f"theirs.{kind}")
    assert type_3 in Path(f"theirs.{kind}").read_bytes()


def test_bands_are_pale_in_postscript_and_transparent_again_afterwards(result, folder):
    figure = result.plot("plot.eps")
    red, green, blue, opacity = figure.axes[0].collections[0].get_facecolor()[0]
    assert opacity < 0.5
    pale = 1 - opacity * (1 - np.array([red, green, blue]))
    assert "{:.3f} {:.3f} {:.3f} setrgbcolor".format(*pale) in Path("plot.eps").read_text("latin-1")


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
