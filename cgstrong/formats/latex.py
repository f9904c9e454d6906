"""Users' text in LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable

from cgstrong.support.notes import warn
from cgstrong.support.wording import printable, show

_SPELLED = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\symbol{34}}",
    "`": r"\textasciigrave{}",
    "≤": r"\ensuremath{\leq}",
    "≥": r"\ensuremath{\geq}",
    "≠": r"\ensuremath{\neq}",
}
_LIGATURE = re.compile(r"([-',])(?=\1)")  # two of these would be joined into another sign
_LAST_LATIN = "\u017f"  # pdflatex knows the letters up to here
_KNOWN_SIGNS = "–—‘’“”„…€"


def escaped(text: str) -> str:
    """Return LaTeX that prints some text as it is."""
    return _LIGATURE.sub(r"\1{}", printable(text).translate(str.maketrans(_SPELLED)))


def note_fonts(words: Iterable[str]) -> None:
    """Name the first word with letters that pdflatex cannot print, such as Greek ones."""
    for word in words:
        if any(sign > _LAST_LATIN and sign not in _KNOWN_SIGNS for sign in escaped(word)):
            warn(f"pdflatex cannot print {show(word)}; use lualatex, with a font that has it")
            return
