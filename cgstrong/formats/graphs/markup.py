"""XML as a stream of elements with line numbers. Tags lose their prefix and their case."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from xml.parsers import expat

from cgstrong.support import limits
from cgstrong.support.errors import FormatError

# The characters that are parsed at once, so that few finished elements are held in memory.
_CHUNK = 2**16


class Element:
    """One element. `children` has only those that the reader asked to keep."""

    __slots__ = ("attributes", "children", "line", "parent", "pieces", "tag")

    def __init__(
        self, tag: str, attributes: dict[str, str], line: int, parent: Element | None
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.parent = parent
        self.pieces: list[str] = []
        self.children: list[Element] = []

    @property
    def text(self) -> str:
        """The element's own text."""
        return "".join(self.pieces).strip()

    def texts(self, tag: str) -> list[str]:
        """Return the text of each child with this tag."""
        return [child.text for child in self.children if child.tag == tag]

    def only(self, tag: str) -> str:
        """Return the text of the one child with this tag."""
        if len(found := self.texts(tag)) != 1:
            cause = f"this <{self.tag}> needs one <{tag}>, but has {len(found)}"
            raise FormatError(cause, line=self.line)
        return found[0]

    def within(self, *tags: str) -> Element | None:
        """Return the nearest enclosing element with one of these tags."""
        outer = self.parent
        while outer and outer.tag not in tags:
            outer = outer.parent
        return outer


def elements(text: str, kept: Collection[str] = ()) -> Iterator[Element]:
    """Yield each element as it closes. Entities are refused, as they can expand without bound."""
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    stack: list[Element] = []
    closed: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        line = skipped + parser.CurrentLineNumber
        limits.check_depth(len(stack), line)
        tag = name.rpartition(":")[2].lower()
        stack.append(Element(tag, attributes, line, stack[-1] if stack else None))

    def end(_: str) -> None:
        closed.append(element := stack.pop())
        if element.parent and element.tag in kept:
            element.parent.children.append(element)

    def characters(piece: str) -> None:
        if stack[-1].pieces or not piece.isspace():
            stack[-1].pieces.append(piece)

    def refuse_entity(*_: object) -> None:
        line = skipped + parser.CurrentLineNumber
        raise FormatError("XML entity definitions are not read", line=line)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    for at in range(0, len(body), _CHUNK):
        try:
            parser.Parse(body[at : at + _CHUNK], at + _CHUNK >= len(body))
        except expat.ExpatError as error:
            cause = f"syntax error: {expat.ErrorString(error.code)}"
            raise FormatError(cause, line=skipped + error.lineno) from None
        yield from closed
        closed.clear()
