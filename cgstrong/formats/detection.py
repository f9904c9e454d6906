"""Tell a file's format by its content first and its extension second."""

from __future__ import annotations

import os
import re
from itertools import islice

from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.arrows import ARROW, BULLET
from cgstrong.formats.registry import REGISTRY, WINDOW
from cgstrong.formats.unsupported import R_WITHOUT_GRAPH, other_kind, refuse_unsupported
from cgstrong.support.errors import FormatError, NotAGraphError
from cgstrong.support.lines import QUOTED, excerpt, numbered_lines
from cgstrong.support.suggestions import option

# The extensions of the files that are read when a directory is given.
EXTENSIONS = frozenset(
    extension
    for entry in REGISTRY.values()
    if entry.reader
    for extension in (*entry.extensions, *entry.shared_extensions)
)
# An edge list and a table may stand under each other's extension, so only their lines tell.
_SUGGESTED = {
    extension: name
    for name, entry in REGISTRY.items()
    if entry.reader and name not in ("edges", "csv")
    for extension in entry.extensions
}
_SIGNATURES = sorted(
    ((name, one) for name, entry in REGISTRY.items() for one in entry.signatures),
    key=lambda pair: pair[1].rank,
)
_XML_ROOTS = {entry.xml_root: name for name, entry in REGISTRY.items() if entry.xml_root}
_KNOWLEDGE = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_CELL = r'(?<![^,;\t\n])"(?:[^"]|"")*"(?![^,;\t\n])'
_FORMULA = r"[\w.`+ ]+[=<]?~"
# A format without a signature is guessed from this many lines. A rough choice: more lines give more
# evidence, and take longer.
_SAMPLE_LINES = 50


def detect(text: str, extension: str) -> str:
    """Return the name of a reader. "table" stands for an arc table or a matrix."""
    if name := announced_format(text):
        return name
    if extension in (".tgf", ".lgl") and not re.search("->|--", text):
        raise FormatError(f"this is {other_kind(text, extension)}", line=1)
    if extension == ".xml" and text.lstrip().startswith("<"):
        return _xml_format(text[:WINDOW])
    # The further lines of a table's quoted cell would pass for statements.
    start = _after_comments(text)
    start = re.sub(_CELL, lambda cell: cell[0].replace("\n", " "), start) if '"' in start else start
    lines = [line for _, line in islice(numbered_lines(start), _SAMPLE_LINES)]
    suggested = _SUGGESTED.get(extension)
    has_brackets = any("{" in line or "[" in line for line in lines)
    if has_brackets and (name := _by_brackets(lines)) and not _is_header(lines[0]):
        return "dagitty" if suggested == "dagitty" else name
    if suggested and has_brackets:
        return suggested
    name = (lines and _plain_format(lines)) or suggested or "edges"
    if name == "formulas" and (suggested == "lavaan" or ":=" in text):
        return "lavaan"
    # An assignment, x <- 1, would pass for an edge.
    if extension in REGISTRY["r"].shared_extensions and name != "formulas":
        raise NotAGraphError(f"this is {R_WITHOUT_GRAPH}", line=1)
    # The lines of Mermaid's other diagrams would pass for nodes.
    if suggested == "mermaid" and name != "mermaid" and "--" not in text and "->" not in text:
        raise NotAGraphError(
            "this is no flowchart, and Mermaid's other diagrams are not read", line=1
        )
    return name


def announced_format(text: str) -> str | None:
    """Return the format whose signature the text has, if any. Refuse one that is not read."""
    start = _after_comments(text)
    for name, signature in _SIGNATURES:
        if signature.matches(text if signature.is_anywhere else start):
            return _xml_format(start) if REGISTRY[name].xml_root else name
    refuse_unsupported(text)
    return None


def is_knowledge(text: str) -> bool:
    """Tell whether this is one of Tetrad's knowledge files, whose first line is optional."""
    # Only the first keyword and the end of its line matter, so 200 characters are ample.
    start = _after_comments(text)[:200].lower()
    return (
        start.startswith(("/knowledge", *_KNOWLEDGE))
        and re.match(rf"/knowledge\b|(?:{'|'.join(_KNOWLEDGE)})[ \t]*\n", start) is not None
    )


def extension_of(path: str) -> str:
    """Return a file's extension in lower case, looking past ``.gz``."""
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def _xml_format(start: str) -> str:
    root = re.search(r"<(?![?!])(?:\w+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?-->", "", start))
    if root and root[1].lower() not in _XML_ROOTS:
        raise NotAGraphError(
            f"this is XML with the root <{root[1]}>; only GraphML, XMLBIF, XDSL and Tetrad's "
            "graphs are read",
            line=1,
        )
    return _XML_ROOTS[root[1].lower()] if root else "graphml"


def _after_comments(text: str) -> str:
    """Return the start of the text, less the comments above it."""
    position, blanks = 0, re.compile(r"\s*")
    while found := blanks.match(text, position):
        position = found.end()
        if not text.startswith(("#", "//", "/*"), position) or text.startswith(
            ("#,", "#;"), position
        ):
            break
        closing = "*/" if text.startswith("/*", position) else "\n"
        end = text.find(closing, position + 1)
        position = len(text) if end < 0 else end + len(closing)
    return text[position : position + WINDOW]


def _by_brackets(lines: list[str]) -> str | None:
    """Tell an edge list with groups from dagitty's language without its header."""
    code = re.sub(r'"[^"\n]*"', '"', "\n".join(lines))
    code = re.sub("#.*", "", code)
    flag = (
        r'\[(?:[^\[\]\n]*,)? *(?:exposure|outcome|latent|unobserved|adjusted|selected|pos=") *[,\]]'
    )
    if re.search(flag, code):
        return "dagitty"
    if not re.search(rf"(?:{ARROW}) *\{{|\}} *(?:{ARROW})", code):
        return None
    return "edges" if all(map(_is_chain, _statements(code))) or _has_stray(code) else "dagitty"


def _statements(code: str) -> list[str]:
    return [one for one in re.split(r"[;\n]|,(?![^{}\n]*\})", code) if one.strip()]


def _has_stray(code: str) -> bool:
    """Find what dagitty would misread as a lone node: the a in ``a {b c} -> d``, or ``a_{1}``."""
    if re.search(r"\w\{|\}\w", code):
        return True
    code, count = re.sub(r'\[[^\[\]]*\]|\w+ *= *"', "", code), 1
    while count:
        code, count = re.subn(r"\{[^{}]*\}", "group", code)
    ends = (re.split(ARROW, one) for one in _statements(code))
    return any(own[0].split()[1:] or own[-1].split()[1:] for own in ends)


def _is_chain(statement: str) -> bool:
    """Tell whether it is one word, or has a name or a flat group at both ends of each arrow."""
    ends = [end.strip() for end in re.split(ARROW, statement)]
    are_plain = all(re.fullmatch(r'\{[^{}\[\]=]+\}|"|[^{}\[\]="]+', end) for end in ends)
    return are_plain and bool(ends[1:] or re.fullmatch(r"[^\s{]+", ends[0]))


def _plain_format(lines: list[str]) -> str | None:
    """An edge list has arrows between names. A table has delimiters, and arrows only as cells."""
    if all(line.split(" ")[1:2] in (["->"], ["--"]) for line in lines) and '"' not in lines[0]:
        return "edges"  # the common case, told without compiling a pattern
    if "~" in lines[0] and _are_formulas(lines):
        return "formulas"
    if all(re.match(rf"\s*(?:{BULLET}) +\S|#", line) for line in lines):
        return "edges"
    if _are_lone_nodes(lines) and all("; " in line for line in lines):
        return "edges"
    shapes = [_shape(line) for line in lines]
    statements, rows = shapes.count("statement"), shapes.count("row")
    # A table's title or names may hold a dash, and an edge list may have some rows.
    if statements and not (rows > statements and "statement" not in shapes[1:]):
        return "table" if shapes[0] == "row" and _is_header(lines[0]) else "edges"
    return "table" if rows or "words" in shapes else None


def _are_lone_nodes(lines: list[str]) -> bool:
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


def check_plain_list(text: str, builder: Builder) -> None:
    """The readers of plain lists take almost any text, so look for signs of the wrong file."""
    if (
        re.fullmatch(r'(?i)"?(?:from|source|to|target)"?(?:\n[^\s,;|<>]+)+\s*', text[: 2**12])
        and not builder.options.input_format
    ):
        lone = option("input_format", "edges")
        raise FormatError(
            f"this looks like one column of an arc table; for lone nodes, pass {lone}", line=1
        )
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
