"""Compiles LaTeX with pdflatex, and reads the pages back."""

import subprocess
import unicodedata
from pathlib import Path

from tests.programs import require_program


def typeset(latex, columns="onecolumn"):
    """The text of an article that holds this LaTeX, which must fit its pages.

    It works in the current folder, and leaves article.pdf there.
    """
    install = "LaTeX with booktabs (on Debian: texlive-latex-recommended)"
    pdflatex = require_program("pdflatex", install=install)
    pdftotext = require_program("pdftotext", install="poppler-utils")
    document_class = rf"\documentclass[{columns}]{{article}}"
    preamble = r"\usepackage{booktabs} \pagestyle{empty} \parindent=0pt"
    lines = [document_class, preamble, r"\begin{document}", latex, r"\end{document}"]
    Path("article.tex").write_text("\n".join(lines), "ascii")

    options = ["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape"]
    done = subprocess.run([pdflatex, *options, "article.tex"], capture_output=True, check=False)
    log = Path("article.log").read_text("latin-1")
    assert done.returncode == 0, log
    for complaint in ("Overfull", "too large", "Missing character", "Font Warning", "pk>"):
        assert complaint not in log, log  # The last would be a bitmap font, which journals refuse.

    text = subprocess.check_output([pdftotext, "-layout", "article.pdf", "-"], encoding="utf-8")
    return unicodedata.normalize("NFKC", text)


def squeezed(text):
    """Text without its spaces and line breaks, which a PDF does not keep exactly."""
    return "".join(text.split())
