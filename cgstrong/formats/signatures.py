"""One table of the files that announce their kind: those that are read, and those that are not."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from cgstrong.support.errors import FormatError
from cgstrong.support.lines import QUOTED, refuse_pointer


class _Signature(NamedTuple):
    """A kind of file. The pattern is compiled only if the text `opens` so, and `holds` a clue.

    A `kind` with a blank in it is no reader's name, but the cause for which the file is refused.
    """

    kind: str
    opens: str | tuple[str, ...]  # in lower case; none is longer than 12 characters
    pattern: str | Callable[[str], object]
    holds: tuple[str, ...] = ("",)


def _calls_r(text: str) -> bool:
    from cgstrong.formats.r_syntax import Script

    # In a table that we wrote, a name may look like a call.
    return not text.startswith("from,to,kind") and bool(Script(text).graph_calls())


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


def _has_flags(start: str) -> bool:
    """dagitty may use DOT's headers, but DOT has no attribute without a value."""
    if not re.match(_DOT, start, re.IGNORECASE):
        return False
    code = re.sub(rf"(?s){QUOTED}|<[^<>]*>|{_COMMENT}", "x", start)
    return re.search(r"\[(?:[^\[\]]*,)?\s*(?:exposure|outcome|latent)\s*[,\]]", code) is not None


# The bounds in these patterns are rough choices: 20 lines of title, and 50 comments in Mermaid.
# They are ample for real files, and let a match fail quickly.
_HEAD = r"(?:p?dag|[mp]ag)\s*\{"
TITLED_DAGITTY = rf"(?!\s*{_HEAD})(?:(?:(?!->|--|\{{)[^\n])*\n){{0,20}}?[ \t]*(?={_HEAD})"
_NAME = rf'(?:{QUOTED}|<(?!-)[^<>]*>|[^\s{{"<>=-]+)'  # but not R's dag <- or dag =
_COMMENT = r"(?:/\*[^*]*\*+(?:[^/*][^*]*\*+)*/|(?://|#)[^\n]*\n)"
_DOT = rf"(?:strict\s+)?(?:di)?graph\b\s*(?:{_NAME}(?:\s*\+\s*{_NAME})*\s*)?(?:{_COMMENT}\s*)*\{{"
_DAGITTY = rf"(?:strict\s+)?(?:p?dag|[mp]ag)\b\s*(?:{_NAME}\s*)?\{{"
_GML = r'(?:(?:creator|version)\s+(?:"[^"]*"|[\d.]+)\s*)*graph\s*\['
_BIF = r"(?:network|variable)\b[^{\n>]*\s*\{.*?\b(?:variable|probability)\b"
_HUGIN = r"(?:%[^\n]*\n\s*)*(?:net|(?:class|(?:\w+\s+)?node)\s+\w+)\s*\{"
_MERMAID = (
    r"(?:---\n.*?\n---\s*)?(?:%%\{.*?\}%%\s*|%%(?!\{)[^\n]*\n\s*){0,50}(?:flowchart(?:-elk)?|graph)"
    r"(?:[ \t]+(?-i:T[BD]|B[TR]|RL|LR|[<>^v])[ \t]*(?:[;\n]|%%|\Z)"
    r"|[ \t]*[;\n](?=.*(?:--[->]|\.-|==[=>])))"
)
_MODEL = r'(?:\[1\] )?"?\[(?![,(\["\'])[^\]\n]*\]\s*(?:\[[^\]\n]*\]|\Z)(?![^\n]*(?:->|<-|--))'
_PYTHON = (
    r"(?:[\w.]+[ \t]*=\s*|\w*Edge\w*View\()?"
    r"""(?:[\[{(]\s*[\[(]\s*|\(\s*|\{\s*)(?:np\.\w+\()?(?:'[^'\n]*'|"[^"\n]*"|\d+)\)?\s*[,:]"""
)
_KNOWLEDGE = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_XML_ROOTS = {"graphml": "graphml", "bif": "xmlbif", "smile": "xdsl", "graph": "tetrad-xml"}
_DOT_WORDS = ("strict", "digraph", "graph")
CONVERT = "which is not read; export it as GraphML, GML or DOT"
# Tried in order. A format that is read is sought after any comments, and the others from the start.
_SIGNATURES = (
    _Signature("tetrad", "graph", r"graph\s+nodes\s*:"),
    _Signature("dagitty", _DOT_WORDS, _has_flags, ("exposure", "outcome", "latent")),
    _Signature("dot", _DOT_WORDS, _DOT),
    _Signature("dagitty", ("strict", "dag", "pdag", "mag", "pag"), _DAGITTY),
    _Signature("gml", ("graph", "creator", "version"), _GML),
    _Signature("bif", ("network", "variable"), _BIF),
    _Signature("dsc", "belief", r"belief\s+network\b"),
    _Signature("hugin", ("net", "class", "node", "discrete", "continuous", "%"), _HUGIN),
    _Signature("xml", "<", r"<(?:\?xml|!--|!doctype|[\w:]+(?:\s+[\w:]+=|>\s*<))|<(?:\w+:)?graphml"),
    _Signature("mermaid", ("flowchart", "graph", "%%", "---"), _MERMAID),
    _Signature("json", ("{", "["), r'\{\s*["}]|\[\s*(?:\{\s*"|\[\s*["\d-]|\]\s*\Z)'),
    _Signature("modelstring", ("[", '"['), _MODEL),
    # Under the other output of a notebook.
    _Signature("tetrad", "", r"(?m).*?^[ \t]*graph\s+nodes\s*:", ("odes", "ODES")),
    _Signature("r", "", _calls_r, ("dagitty", "dagify", "dag(")),
    _Signature("dagitty", "", TITLED_DAGITTY, ("{",)),
    _Signature("python", "", _PYTHON, ("(", "[", "{")),
    _Signature("", ("version http", "/annex/"), refuse_pointer),
    _Signature(
        f"a Pajek network, {CONVERT}", ("*", "%"), r"(?:%[^\n]*\n\s*)*\*(?:vertices|network)\b"
    ),
    _Signature("a MatrixMarket file; save the matrix as CSV or .npy", "%%matrixmark", ""),
    _Signature(f"a UAI model, {CONVERT}", ("bayes", "markov"), r"\w+\s+\d+\s+\d+\s+\d"),
    _Signature(
        f"a DIMACS graph, {CONVERT}", ("c ", "c\n", "p "), r"(?:c\b[^\n]*\n)*p \w+ \d+ \d+\n"
    ),
    _Signature(f"a UCINET file, {CONVERT}", "dl", r"dl[\s,]+n[rc]?\s*="),
    _Signature("a Netica network; save it as Hugin's .net", "// ~->[dnet", ""),
    _Signature(f"a PlantUML diagram, {CONVERT}", "@startuml", ""),
    _Signature(
        "a Mermaid diagram, of which only flowcharts are read",
        ("statediagram", "sequencediag", "classdiagram", "erdiagram"),
        r"[\w-]+\n",
    ),
    _Signature(
        f"a multiline adjacency list, {CONVERT}", "#", r"(?-s:#.*\n# gmt .*\n#.*\n\S+ \d+\n\S+ \{)"
    ),
    _Signature(f"the Trivial Graph Format (TGF), {CONVERT}", "", _is_tgf, ("\n#\n",)),
    _Signature(f"the Large Graph Layout format (LGL), {CONVERT}", "# ", _is_lgl),
    _Signature(
        "dagitty's old syntax; open it there, and copy its code",
        "",
        r"(?!.*-[->])\S+ [1eoau]+ @-?[\d.]+,",
        (" @",),
    ),
)
# Signatures are sought in this many first characters. A rough choice that keeps large files quick.
_WINDOW = 2**16


def signature(text: str, among: tuple[_Signature, ...] = _SIGNATURES) -> str | None:
    """Return the format that the text announces, if any. Refuse one that is not read."""
    starts = after_comments(text), text[:_WINDOW].lstrip()
    for kind, opens, pattern, holds in among:
        start = text if kind == "r" else starts[" " in kind]
        if not (start[:12].lower().startswith(opens) and any(clue in start for clue in holds)):
            continue
        if pattern(start) if callable(pattern) else re.match(pattern, start, re.I | re.S):
            if " " in kind:
                raise FormatError(f"this is {kind}", line=1)
            return _xml_format(start) if kind == "xml" else kind
    return None


def _xml_format(start: str) -> str:
    root = re.search(r"<(?![?!])(?:\w+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?-->", "", start))
    if root and root[1].lower() not in _XML_ROOTS:
        raise FormatError(
            f"this is XML with the root <{root[1]}>; only GraphML, XMLBIF, XDSL and Tetrad's "
            "graphs are read",
            line=1,
        )
    return _XML_ROOTS[root[1].lower()] if root else "graphml"


def is_knowledge(text: str) -> bool:
    """Tell whether this is one of Tetrad's knowledge files, whose first line is optional."""
    # Only the first keyword and the end of its line matter, so 200 characters are ample.
    start = after_comments(text)[:200].lower()
    return (
        start.startswith(("/knowledge", *_KNOWLEDGE))
        and re.match(rf"/knowledge\b|(?:{'|'.join(_KNOWLEDGE)})[ \t]*\n", start) is not None
    )


def after_comments(text: str) -> str:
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
    return text[position : position + _WINDOW]
