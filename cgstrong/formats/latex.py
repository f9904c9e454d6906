"""Users' text in LaTeX."""

from __future__ import annotations

from cgstrong.support.wording import printable

_SPELLED = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{sign: rf"{sign}{{}}" for sign in "-'!?,"},  # each would join the next sign in a ligature
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\symbol{34}}",
    "`": r"\textasciigrave{}",
}
_LAST_LATIN = "\u017f"  # pdflatex knows the letters up to here


def escaped(text: str) -> str:
    """Return LaTeX that prints some text as it is."""
    return printable(text).translate(str.maketrans(_SPELLED))


def needs_a_font(text: str) -> bool:
    """Tell whether some text has letters that pdflatex cannot print, such as Greek ones."""
    return max(printable(text), default="") > _LAST_LATIN
