"""Tell a file's format by its content first and its extension second."""

from __future__ import annotations

import os
import re
from itertools import islice

from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.arrows import ARROW, BULLET
from cgstrong.formats.signatures import CONVERT, after_comments, signature
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import QUOTED, excerpt, numbered_lines
from cgstrong.support.suggestions import option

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
    **dict.fromkeys((".r", ".rmd", ".qmd", ".xml")),
}
_NO_CALL = "with no call to dagitty() or dagify(); a graph that is built by code is not read"
# Kinds that are named only once a file has failed as a plain list: their extensions, and a line
# that shows them.
_OTHER_KINDS = (
    (f"R, {_NO_CALL}", ".r .rmd .qmd", r"library\(\w+\)|[\w.]+ <- [\w.:]+\("),
    (f"a Python script, {CONVERT}", ".py", r"import \w[\w.]*(?: as \w+)?$|from [\w.]+ import "),
    ("LaTeX, and TikZ pictures are not read", ".tex .tikz", r"\\(?:begin\{|documentclass|draw\b)"),
    ("YAML, which is not read; convert it to JSON", ".yaml .yml", r"\w+:\n +(?:- |\w+:)"),
    ("Cytoscape's SIF, which is not read; export it as GraphML", ".sif", None),
    (f"the Trivial Graph Format (TGF), {CONVERT}", ".tgf", None),
    (f"the Large Graph Layout format (LGL), {CONVERT}", ".lgl", None),
    (f"a BUGS, JAGS or Stan model, {CONVERT}", ".bug .jags .stan", r"model\s*\{"),
    ("ARFF data, not a graph", ".arff", r"(?i:@relation )"),
    (f"RDF, {CONVERT}", ".ttl .n3 .nt", "@prefix "),
    (f"a D2 diagram, {CONVERT}", ".d2", None),
)
_FORMULA = r"[\w.`+ ]+[=<]?~"
# A format without a signature is guessed from this many lines. A rough choice: more lines give more
# evidence, and take longer.
_SAMPLE_LINES = 50


def detect(text: str, extension: str) -> str:
    """Return the name of a reader. "table" stands for an arc table or a matrix."""
    if name := signature(text):
        return name
    if extension in (".tgf", ".lgl") and not re.search("->|--", text):
        raise FormatError(f"this is {other_kind(text, extension)}", line=1)
    lines = [line for _, line in islice(numbered_lines(after_comments(text)), _SAMPLE_LINES)]
    suggested = {**EXTENSIONS, **FURTHER_EXTENSIONS}.get(extension)
    has_brackets = any("{" in line or "[" in line for line in lines)
    if has_brackets and _is_bare_dagitty(lines) and not _is_header(lines[0]):
        return "dagitty"
    if suggested and has_brackets:
        return suggested
    return (lines and _plain_format(lines)) or suggested or "edges"


def other_kind(text: str, extension: str) -> str | None:
    """Say what a file is that could not be read as a plain list, if that shows."""
    named = (kind for kind, extensions, _ in _OTHER_KINDS if extension in extensions.split())
    shown = (kind for kind, _, line in _OTHER_KINDS if line and re.search(f"(?m)^(?:{line})", text))
    return next(named, None) or next(shown, None)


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
    if are_lone_nodes(lines) and all("; " in line for line in lines):
        return "edges"
    shapes = [_shape(line) for line in lines]
    statements, rows = shapes.count("statement"), shapes.count("row")
    # A table's title or names may hold a dash, and an edge list may have some rows.
    if statements and not (rows > statements and "statement" not in shapes[1:]):
        return "table" if shapes[0] == "row" and _is_header(lines[0]) else "edges"
    return "table" if rows or "words" in shapes else None


def are_lone_nodes(lines: list[str]) -> bool:
    """Tell whether lines could be statements or rows: words, each once, between semicolons."""
    words = [word.strip() for line in lines for word in line.split(";")]
    is_plain = all(re.fullmatch(r"[\w.]*", word) for word in words) and len(words) > len(lines)
    return is_plain and len(set(words)) == len(words) and not _is_header(lines[0])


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


def check_plain_list(text: str, name: str, builder: Builder) -> None:
    """The readers of plain lists take almost any text, so look for signs of the wrong file."""
    if ";" in text[:200] and len(text) < 2**12 and are_lone_nodes(text.strip().split("\n")):
        taken, other = (
            ("lone nodes", "csv") if name == "edges" else ("the cells of a table", "edges")
        )
        builder.note(
            f"semicolons were read as separating {taken}; if not, pass "
            f"{option('input_format', other)}",
            1,
        )
    if re.fullmatch(r'(?i)"?(?:from|source|to|target)"?(?:\n[^\s,;|<>]+)+\s*', text[: 2**12]):
        builder.note("this looks like one column of an arc table, and was read as lone nodes", 1)
    if not any(bracket in text for bracket in "()[]{}") or _is_header(text[:200]):
        return
    for node in builder.names():
        if sum(map(node.count, "([{")) != sum(map(node.count, ")]}")):
            bare = re.sub(f"{QUOTED}|'[^'\\n]*'|[“„][^”“]*[”“]|#.*", "", text)
            if node in bare:
                raise FormatError(
                    f"{excerpt(node)} has unbalanced brackets, so this may not be a list of edges; "
                    "if it is a name, put it in double quotes",
                    line=text.count("\n", 0, text.find(node)) + 1,
                )
