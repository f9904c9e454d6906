"""The formats that announce themselves in their first words."""

from __future__ import annotations

import re

from cgstrong.errors import FormatError
from cgstrong.formats.text.lines import QUOTED

# What stands before dagitty's header: lines without arrows, or the call in R, or both.
# The bounds in these patterns are rough choices: 20 lines of title, 80 characters before the call,
# and 50 comments in Mermaid. They are ample for real files, and let a match fail quickly.
_TITLE = r"(?:(?:(?!->|--|\{).)*\n){0,20}?"
_R_CALL = r""".{0,80}dagitty\s*\(\s*["']\s*"""
TITLED_DAGITTY = (
    rf"(?!\s*(?:p?dag|[mp]ag)\s*\{{){_TITLE}(?:{_R_CALL}|[ \t]*)(?=(?:p?dag|[mp]ag)\s*\{{)"
)
_XML_ROOTS = {"graphml": "graphml", "bif": "xmlbif", "smile": "xdsl", "graph": "tetrad-xml"}
_NAME = rf'(?:{QUOTED}|<[^<>]*>|[^\s{{"<>-]+)'
_COMMENT = r"(?:/\*[^*]*\*+(?:[^/*][^*]*\*+)*/|(?://|#)[^\n]*\n)"
_DOT_NAME = rf"(?:{_NAME}(?:\s*\+\s*{_NAME})*\s*)?(?:{_COMMENT}\s*)*"
# Tried in order on the text after any comments. Each is compiled only if its first words fit.
_SIGNATURES = (
    ("tetrad", ("graph",), r"graph\s+nodes\s*:"),
    ("dot", ("strict", "digraph", "graph"), rf"(?:strict\s+)?(?:di)?graph\b\s*{_DOT_NAME}\{{"),
    (
        "dagitty",
        ("strict", "dag", "pdag", "mag", "pag"),
        rf"(?:strict\s+)?(?:p?dag|[mp]ag)\b\s*(?:{_NAME}\s*)?\{{",
    ),
    (
        "gml",
        ("graph", "creator", "version"),
        r'(?:(?:creator|version)\s+(?:"[^"]*"|[\d.]+)\s*)*graph\s*\[',
    ),
    (
        "bif",
        ("network", "variable"),
        r"(?:network|variable)\b[^{\n>]*\s*\{.*?\b(?:variable|probability)\b",
    ),
    ("dsc", ("belief",), r"belief\s+network\b"),
    (
        "hugin",
        ("net", "class", "node", "discrete", "continuo", "%"),
        r"(?:%[^\n]*\n\s*)*(?:net|(?:class|(?:\w+\s+)?node)\s+\w+)\s*\{",
    ),
    ("xml", ("<",), r"<(?:\?xml|!--|!doctype|[\w:]+(?:\s+[\w:]+=|>\s*<))|<(?:\w+:)?graphml"),
    (
        "mermaid",
        ("flowchar", "graph", "%%", "---"),
        r"(?:---\n.*?\n---\s*)?(?:%%\{.*?\}%%\s*|%%(?!\{)[^\n]*\n\s*){0,50}"
        r"(?:(?:flowchart(?:-elk)?|graph)[ \t]+(?-i:T[BD]|BT|RL|LR)[ \t]*(?:[;\n]|%%|\Z)"
        r"|(?:flowchart|graph)[ \t]*\n(?=.*(?:-->|---)))",
    ),
    ("json", ("{", "["), r'\{\s*["}]|\[\s*(?:\{\s*"|\[\s*["\d-]|\]\s*\Z)'),
    (
        "modelstring",
        ("[", '"['),
        r'(?:\[1\] )?"?\[(?![,(\["\'])[^\]\n]*\]\s*(?:\[[^\]\n]*\]|\Z)(?![^\n]*(?:->|<-|--))',
    ),
)
_PYTHON = (
    r"(?:[\w.]+[ \t]*=\s*|\w*Edge\w*View\()?"
    r"""(?:[\[{(]\s*[\[(]\s*|\(\s*|\{\s*)(?:np\.\w+\()?(?:'[^'\n]*'|"[^"\n]*"|\d+)\)?\s*[,:]"""
)
_KNOWLEDGE = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_KNOWLEDGE_LINE = rf"/knowledge\b|(?:{'|'.join(_KNOWLEDGE)})[ \t]*\n"
# Signatures are sought in this many first characters. A rough choice that keeps large files quick.
_WINDOW = 2**16


def signature(text: str) -> str | None:
    """Return the format that the text announces in its first words, if any."""
    start = after_comments(text)
    # No first word in _SIGNATURES is longer than 8 characters.
    opening = start[:8].lower()
    for name, first_words, pattern in _SIGNATURES:
        if opening.startswith(first_words) and re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            if name == "xml":
                return _xml_format(start)
            return "dagitty" if name == "dot" and _has_flags(start) else name
    if "nodes" in start.lower() and re.search(r"(?im)^[ \t]*graph\s+nodes\s*:", start):
        return "tetrad"  # under the other output of a notebook
    if "{" in start and re.match(TITLED_DAGITTY, start):
        return "dagitty"
    # A quick test before the pattern: a bracket must open within about one line.
    if any(bracket in start[:80] for bracket in "([{") and re.match(_PYTHON, start):
        return "python"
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
        and re.match(_KNOWLEDGE_LINE, start) is not None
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


def _has_flags(start: str) -> bool:
    """dagitty may use DOT's headers, but DOT has no attribute without a value."""
    if "exposure" not in start and "outcome" not in start and "latent" not in start:
        return False
    code = re.sub(rf"(?s){QUOTED}|<[^<>]*>|{_COMMENT}", "x", start)
    return re.search(r"\[(?:[^\[\]]*,)?\s*(?:exposure|outcome|latent)\s*[,\]]", code) is not None
