"""Turns any text into LaTeX that prints it, under plain pdflatex and without a package.

What comes out is one line of ASCII, so it is as harmless in a comment as in a cell.
"""

import re
import unicodedata

from mabnet_env.core.tex import SPECIAL_CHARACTERS

# These, and the symbols below, go by their names in Unicode.
_LETTERS_AND_MARKS = {
    "LATIN SMALL LETTER SHARP S": r"\ss{}",
    "LATIN SMALL LETTER AE": r"\ae{}",
    "LATIN CAPITAL LETTER AE": r"\AE{}",
    "LATIN SMALL LIGATURE OE": r"\oe{}",
    "LATIN CAPITAL LIGATURE OE": r"\OE{}",
    "LATIN SMALL LETTER O WITH STROKE": r"\o{}",
    "LATIN CAPITAL LETTER O WITH STROKE": r"\O{}",
    "LATIN SMALL LETTER L WITH STROKE": r"\l{}",
    "LATIN CAPITAL LETTER L WITH STROKE": r"\L{}",
    "LATIN SMALL LETTER DOTLESS I": r"\i{}",
    "EN DASH": r"\textendash{}",
    "EM DASH": r"\textemdash{}",
    "LEFT SINGLE QUOTATION MARK": r"\textquoteleft{}",
    "RIGHT SINGLE QUOTATION MARK": r"\textquoteright{}",
    "LEFT DOUBLE QUOTATION MARK": r"\textquotedblleft{}",
    "RIGHT DOUBLE QUOTATION MARK": r"\textquotedblright{}",
    "HORIZONTAL ELLIPSIS": r"\dots{}",
    "SUPERSCRIPT TWO": r"\textsuperscript{2}",
}
_SYMBOLS = {
    "PLUS-MINUS SIGN": r"\pm",
    "MINUS SIGN": "-",
    "MULTIPLICATION SIGN": r"\times",
    "MIDDLE DOT": r"\cdot",
    "SQUARE ROOT": r"\surd",
    "INFINITY": r"\infty",
    "LESS-THAN OR EQUAL TO": r"\leq",
    "GREATER-THAN OR EQUAL TO": r"\geq",
    "NOT EQUAL TO": r"\neq",
    "ALMOST EQUAL TO": r"\approx",
    "RIGHTWARDS ARROW": r"\rightarrow",
    "MICRO SIGN": r"\mu",
    "GREEK LUNATE EPSILON SYMBOL": r"\epsilon",
    "GREEK PHI SYMBOL": r"\phi",
    "GREEK SMALL LETTER FINAL SIGMA": r"\varsigma",
}

# Each Greek letter in math mode, as a small letter and as a capital. Some look like Latin ones.
_GREEK = {
    "ALPHA": (r"\alpha", r"\mathrm{A}"),
    "BETA": (r"\beta", r"\mathrm{B}"),
    "GAMMA": (r"\gamma", r"\Gamma"),
    "DELTA": (r"\delta", r"\Delta"),
    "EPSILON": (r"\varepsilon", r"\mathrm{E}"),
    "ZETA": (r"\zeta", r"\mathrm{Z}"),
    "ETA": (r"\eta", r"\mathrm{H}"),
    "THETA": (r"\theta", r"\Theta"),
    "IOTA": (r"\iota", r"\mathrm{I}"),
    "KAPPA": (r"\kappa", r"\mathrm{K}"),
    "LAMDA": (r"\lambda", r"\Lambda"),
    "MU": (r"\mu", r"\mathrm{M}"),
    "NU": (r"\nu", r"\mathrm{N}"),
    "XI": (r"\xi", r"\Xi"),
    "OMICRON": ("o", r"\mathrm{O}"),
    "PI": (r"\pi", r"\Pi"),
    "RHO": (r"\rho", r"\mathrm{P}"),
    "SIGMA": (r"\sigma", r"\Sigma"),
    "TAU": (r"\tau", r"\mathrm{T}"),
    "UPSILON": (r"\upsilon", r"\Upsilon"),
    "PHI": (r"\varphi", r"\Phi"),
    "CHI": (r"\chi", r"\mathrm{X}"),
    "PSI": (r"\psi", r"\Psi"),
    "OMEGA": (r"\omega", r"\Omega"),
}

_ACCENTS = {
    "COMBINING GRAVE ACCENT": r"\`",
    "COMBINING ACUTE ACCENT": r"\'",
    "COMBINING CIRCUMFLEX ACCENT": r"\^",
    "COMBINING TILDE": r"\~",
    "COMBINING MACRON": r"\=",
    "COMBINING BREVE": r"\u",
    "COMBINING DOT ABOVE": r"\.",
    "COMBINING DIAERESIS": r"\"",
    "COMBINING RING ABOVE": r"\r",
    "COMBINING DOUBLE ACUTE ACCENT": r"\H",
    "COMBINING CARON": r"\v",
    "COMBINING DOT BELOW": r"\d",
    "COMBINING CEDILLA": r"\c",
}


def _commands() -> dict[str, str]:
    """The LaTeX of each character that does not stand for itself."""
    by_name = dict(_LETTERS_AND_MARKS)
    for name, symbol in _SYMBOLS.items():
        by_name[name] = f"${symbol}$"
    for name, (small, capital) in _GREEK.items():
        by_name[f"GREEK SMALL LETTER {name}"] = f"${small}$"
        by_name[f"GREEK CAPITAL LETTER {name}"] = f"${capital}$"
    return SPECIAL_CHARACTERS | {unicodedata.lookup(name): latex for name, latex in by_name.items()}


_COMMANDS = _commands()


def printable(text: str) -> str:
    """The text on one line, with a number such as <U+4E2D> for each character that LaTeX lacks."""
    one_line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(each if _as_latex(each) else f"<U+{ord(each):04X}>" for each in one_line)


def escape(text: str) -> str:
    """LaTeX that prints the text, and does nothing else."""
    latex = "".join(_as_latex(character) for character in printable(text))
    # Two of these in a row would become one dash or one quotation mark.
    latex = re.sub(r"([-',])(?=\1)", r"\1{}", latex)
    # The command that ends the row above would take these for its own arguments.
    if latex.startswith(("[", "*")):
        return "{}" + latex
    return latex


def _as_latex(character: str) -> str:
    """The LaTeX for one character, or "" if there is none."""
    if character in _COMMANDS:
        return _COMMANDS[character]
    if character.isascii():
        return character if character.isprintable() else ""
    return _accented(character)


def _accented(character: str) -> str:
    """A Latin letter with its first accent, or without if LaTeX lacks that. Anything else is ""."""
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if not (accents and letter.isascii() and letter.isalpha()):
        return ""
    command = _ACCENTS.get(unicodedata.name(accents[0]))
    if command is None:
        return letter
    return f"{command}{{{letter}}}"
