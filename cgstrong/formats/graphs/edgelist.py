"""Edge lists: one statement to a line, such as ``A -> B <- C -- D``."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise, product
from typing import Literal, NamedTuple

from cgstrong.formats.builder import Builder, Mark
from cgstrong.formats.document import Annotated
from cgstrong.formats.graphs.arrows import ARROW, BULLET, SPELLINGS, has_dash, mark_of
from cgstrong.formats.graphs.naming import refuse_annotated
from cgstrong.graph.mixed import numbered
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import excerpt, numbered_lines
from cgstrong.support.names import normalize
from cgstrong.support.suggestions import option
from cgstrong.support.wording import printable, show

# Plain lines are read in bulk, up to 2,000 at a time. That rough choice limits the memory of one
# match.
_SIMPLE_LINES = re.compile(r"(?a)(?:[\w.]+ -[->] [\w.]+(?:  # (?:not )?strong)?\n){1,2000}")
_QUOTED = r"""\s*(?:"([^"\\]*(?:\\.[^"\\]*)*)"|'([^']*)'|[“„]([^”“]*)[”“]|‘([^’]*)’)\s*"""
_GROUP = r"""\s*\{((?:"[^"\\]*(?:\\.[^"\\]*)*"|[^{}"#;])*)\}\s*"""
_GROUP_USE = "braces list the nodes at one end of an edge, as in {a b} -> c"
_SUPPORT = r"# support: adjacent (\S+), shown (\S+), strong (\S+)$"
_UNESCAPES = {"n": "\n", "r": "\r", "t": "\t", '"': '"', "\\": "\\"}
# What a bare name may not look like, as it is more likely something else.
_SUSPECT = (
    r"""[,{}"\t\x00-\x1f\x7f]|^[<>=]|[<>=]$|\s[<>]|[<>]\s|\[[^\[\]=]*=|[\s:]\(?-?\d*\.\d+\)?$"""
    r"|:\s|\s//|^[`*•]|[`~]$|\s[~=]|[~=]\s|\[(?:exposure|outcome|latent|adjusted|selected)\]"
)
# A line with such a word alone is more likely a statement of some other language.
_NO_LONE_NODE = r"[~=<>|:]|^[*%@/!]"
_MODEL = r"(?im)^#+ *(?:model|dag|graph|version|scenario) +(?:\d+|[a-z])\b"
_HEADER = r"(?i)(?:source|from|cause|node ?1)[\s,]+\w+[\s,]+(?:target|to|effect|node ?2)"


def read(text: str, builder: Builder) -> None:
    """Read statements. What could be read in two ways waits until all other names are known."""
    limits.check_spellings(text, *SPELLINGS)
    builder.is_typed = True
    is_commented = text.startswith("#") or "\n#" in text
    if (
        is_commented
        and not builder.options.input_format
        and (models := re.findall(_MODEL, text))[1:]
    ):
        raise FormatError(
            f"{excerpt(models[1])} may start another graph; if so, give each a file, and if "
            f"not, pass {option('input_format', 'edges')}",
            line=text.count("\n", 0, text.index(models[1])) + 1,
        )
    names: set[str] = set()
    without_arrow: list[tuple[int, str]] = []
    with_blanks: list[_Chain] = []
    odd: dict[str, int] = {}  # the bare names that are more than one word, by their lines
    in_groups = 0  # edges; a short statement can stand for very many
    for number, line in _other_lines(_unnumbered(text), builder):
        for terms, marks in _statements(line, number):
            if not marks and terms[0].is_bare:
                without_arrow.append((number, terms[0].text))
                continue
            ends = [_End.of(term, number) for term in terms]
            names.update(chain.from_iterable(end.names for end in ends))
            odd.update((t.text, number) for t in terms if t.is_bare and not t.text.isidentifier())
            if "# support" in line and len(ends) == 2 and (shares := re.search(_SUPPORT, line)):
                builder.support(ends[0].names[0], ends[1].names[0], shares.groups())
            if any(term.kind == "group" for term in terms):
                in_groups += sum(len(a.names) * len(b.names) for a, b in pairwise(ends))
                limits.check_count(in_groups, line=number)
            if any(end.words for end in ends):
                with_blanks.append(_Chain(ends, marks, number))
            else:
                _Chain(ends, marks, number).add(builder, run_together=False)
    if with_blanks or without_arrow:
        names.update(builder.names())
    run_together = bool(with_blanks) and _are_run_together(with_blanks, names, builder)
    if in_groups and with_blanks and not run_together:  # as in braces a blank parts two names
        ends, _, number = with_blanks[0]
        raise _one_or_two(next(end.names[0] for end in ends if end.words), number)
    for statement in with_blanks:
        statement.add(builder, run_together=run_together)
    if not run_together:
        refuse_annotated(odd, builder, "put it in double quotes")
    if without_arrow:
        has_blanks = bool(in_groups) or any(" " in name for name in names)
        _read_rows(without_arrow, set(map(normalize, names)), has_blanks, builder)


class _Term(NamedTuple):
    """What stands between two arrows, without its quotes or braces."""

    text: str
    kind: Literal["bare", "quoted", "group"]

    @property
    def is_bare(self) -> bool:
        return self.kind == "bare"


class _End(NamedTuple):
    """The `names` at one end of an edge. A bare name that has blanks has its `words` too."""

    names: list[str]
    words: list[str]

    @classmethod
    def of(cls, term: _Term, line: int) -> _End:
        if term.kind == "group":
            return cls(_members(term.text, line), [])
        name = _bare(term.text, line) if term.is_bare else term.text
        return cls([name], name.split() if term.is_bare and " " in name else [])


class _Chain(NamedTuple):
    """One statement: what stands between its arrows, and the arrows."""

    ends: list[_End]
    marks: list[Mark]
    line: int

    def add(self, builder: Builder, *, run_together: bool) -> None:
        ends = self.ends if run_together else [end._replace(words=[]) for end in self.ends]
        for name in chain.from_iterable(end.words or end.names for end in ends):
            builder.node(name, self.line)
        for before, mark, after in zip(ends, self.marks, ends[1:]):
            for a, b in product(before.words[-1:] or before.names, after.words[:1] or after.names):
                builder.edge(a, mark, b, self.line)


def _members(group: str, line: int) -> list[str]:
    """Return the names in braces, which are parted either by blanks or by commas."""
    found = list(re.finditer(rf"{_QUOTED}|[^\s,]+", group))
    gaps = [group[a.end() : b.start()] for a, b in pairwise(found)]
    for at, gap in enumerate(gaps if any("," in gap for gap in gaps) else ()):
        if "," not in gap:
            raise _one_or_two(group[found[at].start() : found[at + 1].end()].strip(), line)
    bare = (one[0] for one in found if not one.lastindex)
    if not found or any(re.search(rf"{ARROW}|^(?:\W+|and)$", word) for word in bare):
        raise FormatError(_GROUP_USE, line=line)
    return [_unquote(one, line) if one.lastindex else _bare(one[0], line) for one in found]


def _one_or_two(text: str, line: int) -> FormatError:
    cause = "could be one name or two; put a name in double quotes, or a comma between two"
    return FormatError(f"{excerpt(text)} {cause}", line=line)


def _are_run_together(statements: list[_Chain], names: set[str], builder: Builder) -> bool:
    """Tell dagitty's ``x -> y c -> x c -> y`` from ``smoking -> lung cancer -> death``."""
    if any(ends[0].words or ends[-1].words for ends, _, _ in statements):
        return False  # only a name with blanks would stand at the end of a line
    inner = [(end.words, line) for ends, _, line in statements for end in ends if end.words]
    uses = Counter(word for name in names for word in name.split())
    first, line = inner[0]
    if all(uses[w] > 1 or re.fullmatch(r"\w\d*", w) for words, _ in inner for w in words):
        builder.note("blanks were read as ends of statements, as in dagitty; quote a name", line)
        return True
    shared = [words for words, _ in inner if not names.isdisjoint(words)]
    if doubtful := [one for one in inner if one[0] in shared and shared.count(one[0]) == 1]:
        first, line = doubtful[0]
        raise FormatError(
            f"{excerpt(' '.join(first))} could be one name, or end one edge and start the next; "
            "put it in double quotes, or a ; in it",
            line=line,
        )
    return False


def _unnumbered(text: str) -> str:
    """Take out the row numbers that R and pandas print before each line."""
    if not text.lstrip()[:1].isdigit():
        return text
    from cgstrong.data.reading.rows import is_counting

    # The first 50 lines, a rough choice, are enough to tell line numbers from numbered nodes.
    starts = [re.match(r"\s*(\d+)\s+[\w\"]", line) for _, line in islice(numbered_lines(text), 50)]
    if starts[1:] and is_counting([start[1] if start else "" for start in starts]):
        return re.sub(r"(?m)^[ \t]*\d+[ \t]+", "", text)
    return text


def _other_lines(text: str, builder: Builder) -> Iterator[tuple[int, str]]:
    """Read runs of lines such as ``A -> B`` in bulk, and yield the others with their numbers."""
    position, number = 0, 1
    while position < len(text):
        if run := _SIMPLE_LINES.match(text, position):
            words = run[0].replace("# not strong", "").replace("# strong", "").split()
            are_lines = [arrow == "--" for arrow in words[1::3]]
            del words[1::3]
            builder.edges(words, are_lines, range(number, number := number + len(are_lines)))
            position = run.end()
            continue
        end = text.find("\n", position)
        end = len(text) if end < 0 else end
        if line := text[position:end].strip():
            yield number, line
        position, number = end + 1, number + 1


def _statements(line: str, number: int) -> Iterator[tuple[list[_Term], list[Mark]]]:
    """Yield the terms and the arrows of each statement."""
    line = line.strip().rstrip(",;\t ").lstrip(",;\t ")
    if line.startswith("//"):
        return
    # Without an arrow, a comma parts the two cells of a row.
    comma = (
        r"|(?:,(?: +and\b)?(?!\d))"
        if "," in line and re.search(ARROW, line.partition("#")[0])
        else ""
    )
    stop, quoted_name = re.compile(f"{ARROW}|[#;]{comma}|$"), re.compile(_QUOTED)
    line = re.sub(rf"^(?:{BULLET})\s+(?!{ARROW})(?=\S)", "", line)
    line = re.sub(r"^`([^`]*)`$", r"\1", line)
    position, before = 0, ""
    terms: list[_Term] = []
    marks: list[Mark] = []
    while True:
        quoted = quoted_name.match(line, position)
        closed = quoted or ("{" in line and re.compile(_GROUP).match(line, position))
        start = closed.end() if closed else position
        end = stop.search(line, start)
        assert end is not None
        bare = line[start : end.start()].strip()
        if closed and bare:
            raise FormatError(f"expected -> or -- before {excerpt(bare)}", line=number)
        if quoted:
            terms.append(_Term(_unquote(quoted, number), "quoted"))
        else:
            terms.append(_Term(closed[1], "group") if closed else _Term(bare, "bare"))
        position = end.end()
        if (sign := end[0][:1]) not in ("", "#", ";", ","):
            marks.append(mark_of(end[0]))
            continue
        is_joined = end[0] == "#" and bare and not line[end.start() - 1].isspace()
        if is_joined and (line[position:][:1].strip() or re.search(ARROW, line[position:])):
            raise FormatError("# starts a comment; quote a name that has one", line=number)
        if "," in (before, sign) and not marks:
            raise FormatError(_as_groups(line), line=number)
        if not marks and terms[0].kind == "group":
            raise FormatError(_GROUP_USE, line=number)
        if marks or terms != [("", "bare")]:
            yield terms, marks
        if sign not in (";", ","):
            return
        terms, marks, before = [], [], sign


def _as_groups(line: str) -> str:
    """Say how to write a line in which commas list nodes."""
    cause = "a comma ends an edge, so put a name that has one in double quotes"
    nodes = r"\s*([^\W\d]\w*(?:\s*,\s*[^\W\d]\w*)*)\s*"
    if not (found := re.fullmatch(f"{nodes}(->|<-){nodes}", line)):
        return cause
    tails, heads = (" ".join(re.findall(r"\w+", side)) for side in (found[1], found[3]))
    return f"{cause}; for several edges, write {{{tails}}} {found[2]} {{{heads}}}"


def _unquote(quoted: re.Match[str], number: int) -> str:
    def unescape(escape: re.Match[str]) -> str:
        if len(escape[1]) == 1:
            return _UNESCAPES.get(escape[1], escape[0])
        code = int(escape[1][1:], 16)
        # Unicode ends at 10FFFF, and D800 to DFFF are the surrogates of UTF-16.
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise FormatError(f"{escape[0]} is no character", line=number)
        return chr(code)

    if quoted[1] is None:
        return quoted[quoted.lastindex or 0]
    return re.sub(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", unescape, quoted[1])


def _bare(text: str, number: int) -> str:
    if not text:
        raise FormatError("an edge needs a node at each end", line=number)
    if re.search(_SUSPECT, text) or text[0] in "'“„‘":
        raise FormatError(
            f"cannot read {excerpt(text)}: write one edge as A -> B or A -- B, put remarks after #,"
            " and put a name like this in double quotes",
            line=number,
        )
    return " ".join(text.split())


def _read_rows(
    rows: list[tuple[int, str]], names: set[str], spaced: bool, builder: Builder
) -> None:
    """A line without an arrow is a lone node or two columns. Refuse it where it could be either.

    In a graph that is `spaced`, a blank has another use than to part two columns.
    """
    for number, text in rows:
        cells = [cell.strip() for cell in re.split("[,\t]", text)]
        words = text.split()
        is_pair = len(words) == 2 and not re.search(r": | [(\[]", text)
        if normalize(" ".join(words)) in names:
            continue
        if re.fullmatch(_HEADER, text) and names.isdisjoint(words):
            builder.note("this line was read as a header", number)
        elif len(cells) == 2 and "NA" in cells:
            builder.node(_bare(cells[cells[0] == "NA"], number), number)
        elif len(cells) == 2:
            builder.edge(_bare(cells[0], number), Mark.FORWARD, _bare(cells[1], number), number)
        elif is_pair and not spaced and not names.isdisjoint(map(normalize, words)):
            builder.edge(_bare(words[0], number), Mark.FORWARD, _bare(words[1], number), number)
        elif len(words) == 1 and not has_dash(text) and not _is_foreign(text):
            builder.node(_bare(text, number), number)
        else:
            raise FormatError(
                f"cannot tell what {excerpt(text)} is: write an edge as A -> B or A -- B, "
                "a lone node in double quotes, and a remark after #",
                line=number,
            )


def _is_foreign(word: str) -> bool:
    return show(word) != word and re.search(_NO_LONE_NODE, word) is not None


def write(annotated: Annotated) -> Iterator[str]:
    """Write the edges, then the lone nodes. Labels and support go in comments."""
    if not annotated.graph.nodes:
        raise FormatError("the edges format cannot hold a graph without nodes; dot and json can")
    yield from (f"# {comment}" for comment in annotated.comments())
    lines: Iterable[str] = numbered(annotated.graph).spelled_edges()
    if annotated.strong is not None:
        lines = map("{}  # {}".format, lines, annotated.labels())
    if annotated.reasons is not None:
        lines = [f"{line}: {printable(reason)}" for line, reason in zip(lines, annotated.reasons)]
    if annotated.support is not None:
        told = (
            ", ".join(f"{name} {share:g}" for name, share in s.items()) for s in annotated.shares()
        )
        lines = [f"{line}  # support: {shares}" for line, shares in zip(lines, told)]
    yield from lines
    yield from (f"{show(a)} <-> {show(b)}" for a, b in annotated.bidirected)
    yield from map(show, annotated.lone_nodes())
