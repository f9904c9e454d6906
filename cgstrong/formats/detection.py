"""Tell a file's format by its content first and its extension second."""

from __future__ import annotations

import os
import re
from itertools import islice

from cgstrong.formats.foreign import refuse_foreign
from cgstrong.formats.graphs.arrows import ARROW, BULLET
from cgstrong.formats.signatures import after_comments, signature
from cgstrong.formats.text.lines import QUOTED, numbered_lines

# The extensions that are read when a directory is given, and the format that each suggests.
EXTENSIONS = {
    ".dot": "dot",
    ".gv": "dot",
    ".json": "json",
    ".jsonl": "json",
    ".gml": "gml",
    ".graphml": "graphml",
    ".bif": "bif",
    ".dagitty": "dagitty",
    ".tetrad": "tetrad",
    **dict.fromkeys((".txt", ".edges", ".edgelist", ".csv", ".tsv", ".dag")),
}
# These are read when they are named. Directories leave them out, so that stored results stand.
FURTHER_EXTENSIONS = {
    ".net": "hugin",
    ".dsc": "dsc",
    ".xdsl": "xdsl",
    ".npy": "npy",
    **dict.fromkeys((".xmlbif", ".bifxml"), "xmlbif"),
    **dict.fromkeys((".mmd", ".mermaid"), "mermaid"),
    ".xml": None,
}
_FORMULA = r"[\w.`+ ]+[=<]?~"
# A format without a signature is guessed from this many lines. A rough choice: more lines give more
# evidence, and take longer.
_SAMPLE_LINES = 50


def detect(text: str, extension: str) -> str:
    """Return the name of a reader. "table" stands for an arc table or a matrix."""
    if name := signature(text):
        return name
    refuse_foreign(text, extension)
    lines = [line for _, line in islice(numbered_lines(after_comments(text)), _SAMPLE_LINES)]
    suggested = {**EXTENSIONS, **FURTHER_EXTENSIONS}.get(extension)
    has_brackets = any("{" in line or "[" in line for line in lines)
    if has_brackets and _is_bare_dagitty(lines) and not _is_header(lines[0]):
        return "dagitty"
    if suggested and has_brackets:
        return suggested
    return (lines and _plain_format(lines)) or suggested or "edges"


def extension_of(path: str) -> str:
    """Return a file's extension in lower case, looking past ``.gz``."""
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def _is_bare_dagitty(lines: list[str]) -> bool:
    """Its flags, positions and groups show dagitty's language where the header is missing."""
    code = re.sub(r'"[^"\n]*"', "x", "\n".join(lines))
    code = re.sub("#.*", "", code)
    flag = (
        r"\[(?:[^\[\]\n]*,)? *(?:exposure|outcome|latent|unobserved|adjusted|selected|pos=x) *[,\]]"
    )
    return re.search(rf"{flag}|(?:->|<-) *\{{|\}} *(?:->|<-)", code) is not None


def _plain_format(lines: list[str]) -> str | None:
    """An edge list has arrows between names. A table has delimiters, and arrows only as cells."""
    if all(line.split(" ")[1:2] in (["->"], ["--"]) for line in lines) and '"' not in lines[0]:
        return "edges"  # the common case, told without compiling a pattern
    if "~" in lines[0] and _are_formulas(lines):
        return "formulas"
    if all(re.match(rf"\s*(?:{BULLET}) +\S|#", line) for line in lines):
        return "edges"
    shapes = [_shape(line) for line in lines]
    statements, rows = shapes.count("statement"), shapes.count("row")
    # A table's title or names may hold a dash, and an edge list may have some rows.
    if statements and not (rows > statements and "statement" not in shapes[1:]):
        return "table" if shapes[0] == "row" and _is_header(lines[0]) else "edges"
    return "table" if rows or "words" in shapes else None


def _are_formulas(lines: list[str]) -> bool:
    """A name in a table or an edge list may hold a tilde too."""
    code = [re.sub("`[^`]*`", "x", line).partition("#")[0] for line in lines]
    is_other = any("->" in line or ("," in line and "~" not in line) for line in code)
    return not is_other and re.match(_FORMULA, code[0]) is not None


def _is_header(line: str) -> bool:
    return (
        re.match(r"(?i)\W*(?:from|source|cause|parent)\W+(?:to|target|effect|child)\b", line)
        is not None
    )


def _shape(line: str) -> str:
    unquoted = re.sub(f'"({ARROW}|-)"', r"\1", line) if re.search('[,;\t]"', line) else line
    bare = re.sub(QUOTED, "x", unquoted).partition("#")[0].strip(" \t,;")
    cells = [cell.strip() for cell in re.split("[,;\t|]", bare)]
    words = bare.split()
    if len(cells) > 2 and any(re.fullmatch(ARROW, cell) for cell in cells[1:]):
        chain = "\t" in bare and len(cells) % 2 and all(re.fullmatch(ARROW, c) for c in cells[1::2])
        return "statement" if chain else "row"
    if len(words) == 3 and re.fullmatch(ARROW, words[2]) and not re.search(ARROW, words[1]):
        return "words"
    if re.search(ARROW, bare):
        return "statement"
    return "row" if len(cells) > 1 else "words" if len(words) > 1 else "name"
