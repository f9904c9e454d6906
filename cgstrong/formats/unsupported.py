"""Kinds of file that are not read. They are recognised so that the error can name them."""

from __future__ import annotations

import re

from cgstrong.formats.registry import WINDOW, Signature
from cgstrong.support.errors import FormatError, NotAGraphError
from cgstrong.support.lines import refuse_pointer

R_WITHOUT_GRAPH = (
    "R, with no call to dagitty() or dagify(); a graph that is built by code is not read"
)
_CONVERT = "which is not read; export it as GraphML, GML or DOT"
_PAJEK = f"a Pajek network, {_CONVERT}"
_OTHER_MERMAID = "a Mermaid diagram, of which only flowcharts are read"
# These share an extension with a format that is read, so a folder may hold them by chance.
_SKIPPED_IN_FOLDERS = (_PAJEK, _OTHER_MERMAID)


_OLD_NODES = r"(?-i:(?:[ \t]*\S+ [1EOAU][ \t]*\n){2,}[ \t]*\n)"  # each with its role


def _is_tgf(text: str) -> bool:
    """Nodes with their ids, a line with only #, then edges between those ids."""
    nodes, _, edges = text.partition("\n#\n")
    if not edges.strip() or "#" in nodes or re.search("->|--", text):
        return False
    ids = {line.split()[0] for line in nodes.split("\n") if line.strip()}
    # The first 20 edges, a rough choice, are enough to judge by.
    rows = [line.split()[:2] for line in edges.split("\n")[:20] if line.strip()]
    return all(len(row) == 2 and ids.issuperset(row) for row in rows)


def _is_lgl(start: str) -> bool:
    """Each node after a #, then one neighbour to a line, perhaps with a weight."""
    lines = start.split("\n")[:-1]
    if re.search("->|--", start) or not all(
        re.fullmatch(r"# \S+|[^\s#,;]+(?: [-+.e\d]+)?|", line) for line in lines
    ):
        return False
    return any(below[:1] == "#" != line[:1] != "" for line, below in zip(lines, lines[1:]))


# Kinds that announce themselves at the very start of a file. They are tried in order.
_SIGNATURES = {
    _PAJEK: Signature(("*", "%"), r"(?:%[^\n]*\n\s*)*\*(?:vertices|network)\b"),
    "a MatrixMarket file; save the matrix as CSV or .npy": Signature("%%matrixmark", ""),
    f"a UAI model, {_CONVERT}": Signature(("bayes", "markov"), r"\w+\s+\d+\s+\d+\s+\d"),
    f"a DIMACS graph, {_CONVERT}": Signature(
        ("c ", "c\n", "p "), r"(?:c\b[^\n]*\n)*p \w+ \d+ \d+\n"
    ),
    f"a UCINET file, {_CONVERT}": Signature("dl", r"dl[\s,]+n[rc]?\s*="),
    "a Netica network; save it as Hugin's .net": Signature("// ~->[dnet", ""),
    f"a PlantUML diagram, {_CONVERT}": Signature("@startuml", ""),
    _OTHER_MERMAID: Signature(
        ("statediagram", "sequencediag", "classdiagram", "erdiagram"), r"[\w-]+\n"
    ),
    f"a multiline adjacency list, {_CONVERT}": Signature(
        "#", r"(?-s:#.*\n# gmt .*\n#.*\n\S+ \d+\n\S+ \{)"
    ),
    f"the Trivial Graph Format (TGF), {_CONVERT}": Signature("", _is_tgf, ("\n#\n",)),
    f"the Large Graph Layout format (LGL), {_CONVERT}": Signature("# ", _is_lgl),
    "dagitty's old syntax; open it there, and copy its code": Signature(
        "", rf"(?!.*-[->])(?:\S+ [1eoau]+ @-?[\d.]+,|{_OLD_NODES})", (" @", " E")
    ),
}
# Kinds that are named only once a file has failed as a plain list: their extensions, and a line
# that shows them.
_OTHER_KINDS = (
    (R_WITHOUT_GRAPH, ".r .rmd .qmd", r"library\(\w+\)|[\w.]+ <- [\w.:]+\("),
    (f"a Python script, {_CONVERT}", ".py", r"import \w[\w.]*(?: as \w+)?$|from [\w.]+ import "),
    ("LaTeX, and TikZ pictures are not read", ".tex .tikz", r"\\(?:begin\{|documentclass|draw\b)"),
    ("YAML, which is not read; convert it to JSON", ".yaml .yml", r"\w+:\n +(?:- |\w+:)"),
    ("Cytoscape's SIF, which is not read; export it as GraphML", ".sif", None),
    (f"the Trivial Graph Format (TGF), {_CONVERT}", ".tgf", None),
    (f"the Large Graph Layout format (LGL), {_CONVERT}", ".lgl", None),
    (f"a BUGS, JAGS or Stan model, {_CONVERT}", ".bug .jags .stan", r"model\s*\{"),
    ("ARFF data, not a graph", ".arff", r"(?i:@relation )"),
    (f"RDF, {_CONVERT}", ".ttl .n3 .nt", "@prefix "),
    (f"a D2 diagram, {_CONVERT}", ".d2", None),
)


def second_graph(line: int | None) -> FormatError:
    """Return the error for a graph that could not be cut from the one before it."""
    return FormatError("a second graph follows; put it in a file of its own", line=line)


def refuse_unsupported(text: str) -> None:
    """Refuse text that announces a kind of file that is not read."""
    start = text[:WINDOW].lstrip()
    if start[:12].lower().startswith(("version http", "/annex/")):
        refuse_pointer(start)
    for kind, signature in _SIGNATURES.items():
        if signature.matches(start):
            error = NotAGraphError if kind in _SKIPPED_IN_FOLDERS else FormatError
            raise error(f"this is {kind}", line=1)


def no_causes(kind: str) -> str:
    """Say why a MAG or a PAG is not read."""
    return (
        f"this is a {kind}, whose arrows show ancestry and may hide confounders; "
        "draw a DAG, with <-> for each hidden common cause"
    )


def other_kind(text: str, extension: str) -> str | None:
    """Say what a file is that could not be read as a plain list, if that shows."""
    named = (kind for kind, extensions, _ in _OTHER_KINDS if extension in extensions.split())
    shown = (kind for kind, _, line in _OTHER_KINDS if line and re.search(f"(?m)^(?:{line})", text))
    return next(named, None) or next(shown, None)
