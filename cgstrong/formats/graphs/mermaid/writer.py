"""Write a flowchart whose labels hold the names, since its ids cannot."""

from __future__ import annotations

from collections.abc import Iterator

from cgstrong.formats.document import Annotated
from cgstrong.names import printable

# By label (none, strong, not strong): the links for an undirected and a directed edge.
_LINKS = {None: ("---", "-->"), True: ("===", "==>"), False: ("-.-", "-.->")}


def _text(name: str) -> str:
    """Write as an entity code all that could be taken for HTML, Markdown or Mermaid."""
    characters = printable(name)

    def is_safe(at: int) -> bool:
        inside_word = (
            0 < at < len(characters) - 1 and (characters[at - 1] + characters[at + 1]).isalnum()
        )
        return characters[at].isalnum() or (characters[at] in " _.-" and inside_word)

    return "".join(c if is_safe(at) else f"#{ord(c)};" for at, c in enumerate(characters))


def write(annotated: Annotated) -> Iterator[str]:
    """Write strong edges thick, and the others dotted."""
    ids = {node: f"n{number}" for number, node in enumerate(annotated.graph.nodes)}
    yield "flowchart TD"
    yield from (f'  {short}["{_text(node)}"]' for node, short in ids.items())
    yield from (f"  %% {comment}" for comment in annotated.comments(has_support=False))
    for (edge, strong, _), shares in zip(annotated.rows(), annotated.shares()):
        label = f"|{shares['shown']:.0%}|" if shares else ""
        yield f"  {ids[edge.source]} {_LINKS[strong][edge.directed]}{label} {ids[edge.target]}"
    yield from (f"  {ids[a]} <--> {ids[b]}" for a, b in annotated.bidirected)
