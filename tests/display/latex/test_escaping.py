"""Any text stays text in LaTeX."""

import string
import sys
import unicodedata

import pytest

from mabnet_env.display.latex.escaping import escape, printable
from tests.display.latex.typesetting import squeezed, typeset


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("dec-ucb1(beta=0.1)", "dec-ucb1(beta=0.1)"),
        ("my_policy & 5% #1", r"my\_policy \& 5\% \#1"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("a\n\nb\r\tc\N{LINE SEPARATOR}d", "a b c d"),
        ("a---b''", "a-{}-{}-b'{}'"),
        (" [1]", "{}[1]"),
        ("*", "{}*"),
        ("Erdős and Re\N{COMBINING ACUTE ACCENT}nyi", r"Erd\H{o}s and R\'{e}nyi"),
        ("Wałęsa", r"Wa\l{}esa"),
        ("ε-greedy", r"$\varepsilon$-greedy"),
        ("中\0", r"\textless{}U+4E2D\textgreater{}\textless{}U+0000\textgreater{}"),
        ("\N{NOT LESS-THAN}", r"\textless{}U+226E\textgreater{}"),  # It is no < with an accent.
        ("\ud800", r"\textless{}U+D800\textgreater{}"),
    ],
)
def test_escaping(text, latex):
    assert escape(text) == latex


def read_back(texts):
    """Each text, after a row of a table has ended and before its cell ends, and in a comment."""
    rows = [rf"{escape(text)} & END \\ % {escape(text)}" for text in texts]
    page = typeset("\n".join([r"\begin{tabular}{ll} START \\", *rows, r"\end{tabular}"]))
    return squeezed(page).removeprefix("START").split("END")[:-1]


@pytest.mark.slow
def test_pdflatex_prints_what_was_written(folder):
    texts = [
        r'\{}$&#%<>|"',
        "[1cm]",
        "*",
        "a--b---c",
        r"\end{tabular}\end{document}",
        "a\n\\undefined",
        "é ü ñ ç ő ß ø",
        "β λ Σ ≤ ±",
    ]
    assert read_back(texts) == [squeezed(text) for text in texts]


@pytest.mark.slow
def test_signs_that_a_pdf_spells_otherwise(folder):
    """The underscore is a rule, and the others are accents over nothing."""
    underscore, caret, tilde, grave, lacking = read_back(["a_b", "^^41", "a~b", "!`", "中"])
    assert underscore.replace("_", "") == "ab"
    assert caret == "\N{MODIFIER LETTER CIRCUMFLEX ACCENT}" * 2 + "41"
    assert tilde == "a\N{COMBINING TILDE}b"
    assert grave == "!`"
    assert lacking == "<U+4E2D>"


@pytest.mark.slow
def test_every_character_that_is_kept_compiles_in_a_cell_and_in_a_caption(folder):
    assigned = (chr(code) for code in range(sys.maxunicode + 1))
    known = [each for each in assigned if unicodedata.category(each) not in ("Cn", "Co", "Lo")]
    kept = [each for each in known if printable(each) == each]
    assert set(string.punctuation) < set(kept)
    latex = " ".join(escape(each) for each in kept)
    caption = rf"\begin{{table}} \caption{{{latex}}} \end{{table}}"
    assert typeset(rf"\sloppy \textbf{{{latex}}} {caption}").count("@") == 2
