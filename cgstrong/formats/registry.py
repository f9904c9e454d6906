"""Every format that is read or written: its extensions, reader, writer and signatures.

To add a format, give it one entry in `REGISTRY`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from cgstrong.support.lines import QUOTED

# Signatures are sought in this many first characters. A rough choice that keeps large files quick.
WINDOW = 2**16


class Signature(NamedTuple):
    """How a file announces its kind.

    Compiling a pattern takes time, so it is tried only if the text `opens` so and `holds` a clue.
    """

    opens: str | tuple[str, ...]  # in lower case; none is longer than 12 characters
    pattern: str | Callable[[str], object]
    holds: tuple[str, ...] = ("",)
    rank: int = 1  # lower ranks are tried first, and equal ones in the order of the registry
    is_anywhere: bool = False  # whether to look at the whole text, and not only at its start

    def matches(self, text: str) -> bool:
        """Tell whether some text has this signature."""
        if not (text[:12].lower().startswith(self.opens) and any(c in text for c in self.holds)):
            return False
        if callable(self.pattern):
            return bool(self.pattern(text))
        return re.match(self.pattern, text, re.IGNORECASE | re.DOTALL) is not None


class Format(NamedTuple):
    """A kind of file. Its reader and writer are "module.function", for `function_named`."""

    extensions: tuple[str, ...] = ()  # each stands for this format; a result gets the first
    shared_extensions: tuple[str, ...] = ()  # such files are read too, but may hold anything
    reader: str | None = None  # takes the text and a Builder
    writer: str | None = None  # takes an Annotated graph, and yields lines
    signatures: tuple[Signature, ...] = ()
    xml_root: str | None = None
    comment: str | None = None  # how a batch names the file above its graph
    is_report: bool = False  # written by report/, and not from a graph
    is_picture: bool = False  # drawn by Graphviz


def function_named(name: str) -> Callable[..., Any]:
    """Import a reader or a writer. A run loads only those that it needs."""
    module, _, function = name.rpartition(".")
    found: Callable[..., Any] = getattr(import_module(f"cgstrong.formats.{module}"), function)
    return found


def _calls_r(text: str) -> bool:
    from cgstrong.formats.r_syntax import Script

    # In a table that we wrote, a name may look like a call.
    return not text.startswith("from,to,kind") and bool(Script(text).graph_calls())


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
_NO_GROUP = r'(?!\{(?:"[^"]*"|[^{}:"])*\}\s*[-<])'  # such as {"a b" c} -> d
_PYTHON = _NO_GROUP + (
    r"(?:[\w.]+[ \t]*=\s*|\w*Edge\w*View\()?"
    r"""(?:[\[{(]\s*[\[(]\s*|\(\s*|\{\s*)(?:np\.\w+\()?(?:'[^'\n]*'|"[^"\n]*"|\d+)\)?\s*[,:]"""
)
_JSON = _NO_GROUP + r'\{\s*["}]|\[\s*(?:\{\s*"|\[\s*["\d-]|\]\s*\Z)'
_XML = r"<(?:\?xml|!--|!doctype|[\w:]+(?:\s+[\w:]+=|>\s*<))|<(?:\w+:)?graphml"
_R_CLUES = ("dagitty", "dagify", "dag(", "DAG(", "sem(", "cfa(", "lavaan(")
_DOT_WORDS = ("strict", "digraph", "graph")

REGISTRY = {
    "table": Format((".txt",), is_report=True),
    "text": Format(is_report=True),
    "dot": Format(
        (".dot", ".gv"),
        reader="graphs.dot.reader.read",
        writer="graphs.dot.writer.write",
        signatures=(Signature(_DOT_WORDS, _DOT),),
        comment="// {}",
    ),
    "edges": Format(
        (".edges", ".edgelist"),
        (".txt",),
        reader="graphs.edgelist.read",
        writer="graphs.edgelist.write",
        comment="# {}",
    ),
    "json": Format(
        (".json",),
        reader="graphs.objects.read_json",
        writer="graphs.jsontext.write",
        signatures=(Signature(("{", "["), _JSON),),
    ),
    "jsonl": Format(
        (".jsonl",),
        reader="graphs.objects.read_json",
        writer="graphs.jsontext.write_line",
    ),
    "csv": Format(
        (".csv",), (".tsv",), reader="graphs.tabular.arcs.read", writer="graphs.tabular.arcs.write"
    ),
    "matrix": Format(reader="graphs.tabular.matrix.read"),
    "tetrad": Format(
        (".tetrad",),
        reader="graphs.tetrad.read",
        writer="graphs.tetrad.write",
        signatures=(
            Signature("graph", r"graph\s+nodes\s*:", rank=0),
            # Under the other output of a notebook.
            Signature("", r"(?m).*?^[ \t]*graph\s+nodes\s*:", ("odes", "ODES"), rank=2),
        ),
        comment="==> {} <==",
    ),
    "dagitty": Format(
        (".dagitty",),
        (".dag",),
        reader="graphs.dagitty.read",
        writer="graphs.dagitty.write",
        signatures=(
            Signature(_DOT_WORDS, _has_flags, ("exposure", "outcome", "latent"), rank=0),
            Signature(("strict", "dag", "pdag", "mag", "pag"), _DAGITTY),
            Signature("", TITLED_DAGITTY, ("{",), rank=4),
        ),
        comment="==> {} <==",
    ),
    "gml": Format(
        (".gml",),
        reader="graphs.gml.read",
        signatures=(Signature(("graph", "creator", "version"), _GML),),
    ),
    "graphml": Format(
        (".graphml",),
        (".xml",),
        reader="graphs.graphml.read",
        writer="graphs.graphml.write",
        signatures=(Signature("<", _XML),),  # of all XML, whose root then tells the format
        xml_root="graphml",
        comment="==> {} <==",
    ),
    "bif": Format(
        (".bif",),
        reader="graphs.networks.read_bif",
        signatures=(Signature(("network", "variable"), _BIF),),
    ),
    "modelstring": Format(
        reader="graphs.networks.read_modelstring", signatures=(Signature(("[", '"['), _MODEL),)
    ),
    "dsc": Format(
        (".dsc",),
        reader="graphs.networks.read_bif",
        signatures=(Signature("belief", r"belief\s+network\b"),),
    ),
    "hugin": Format(
        (".net",),
        reader="graphs.networks.read_hugin",
        signatures=(Signature(("net", "class", "node", "discrete", "continuous", "%"), _HUGIN),),
    ),
    "xmlbif": Format((".xmlbif", ".bifxml"), reader="graphs.networks.read_xmlbif", xml_root="bif"),
    "xdsl": Format((".xdsl",), reader="graphs.networks.read_xdsl", xml_root="smile"),
    "tetrad-xml": Format(reader="graphs.tetrad.read_xml", xml_root="graph"),
    "mermaid": Format(
        (".mmd", ".mermaid"),
        reader="graphs.mermaid.read",
        writer="graphs.mermaid.write",
        signatures=(Signature(("flowchart", "graph", "%%", "---"), _MERMAID),),
        comment="%% {}",
    ),
    "r": Format(
        shared_extensions=(".r", ".rmd", ".qmd"),
        reader="graphs.r.script.read",
        signatures=(Signature("", _calls_r, _R_CLUES, rank=3, is_anywhere=True),),
    ),
    "formulas": Format(reader="graphs.formulas.read"),
    "lavaan": Format((".lav",), reader="graphs.formulas.read_lavaan"),
    "python": Format(
        reader="graphs.objects.read_python",
        signatures=(Signature("", _PYTHON, ("(", "[", "{"), rank=5),),
    ),
    "npy": Format((".npy",), reader="graphs.tabular.npy.read"),  # which takes bytes
    "html": Format((".html", ".htm"), writer="page.writer.write"),
    "markdown": Format((".md", ".markdown"), is_report=True),
    "tikz": Format((".tex", ".tikz"), writer="pictures.tikz.write", comment="% {}"),
    "latex": Format((".tex",), is_report=True),  # for a graph, that extension means tikz
    "svg": Format((".svg",), is_picture=True),
    "png": Format((".png",), is_picture=True),
    "pdf": Format((".pdf",), is_picture=True),
}
