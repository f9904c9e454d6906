"""Bayesian networks in XML: XMLBIF, and GeNIe's XDSL."""

from __future__ import annotations

from cgstrong.errors import FormatError
from cgstrong.formats.builder import Builder
from cgstrong.formats.graphs.networks.families import INFLUENCE_DIAGRAM, Families
from cgstrong.formats.text.markup import elements

_NOT_CHANCE = ("decision", "utility", "mau")


def read_xmlbif(text: str, builder: Builder) -> None:
    """Read each ``VARIABLE``, and the ``FOR`` and ``GIVEN`` of each ``DEFINITION``."""
    families = Families("DEFINITION")
    is_done = False
    for element in elements(text, kept=("name", "for", "given")):
        if is_done and (network := element.within("network")):
            builder.note_further_graph(network.line)
            break
        is_done |= element.tag == "network"
        if element.tag == "variable":
            if element.attributes.get("TYPE", "").lower() in _NOT_CHANCE:
                raise FormatError(INFLUENCE_DIAGRAM, line=element.line)
            families.variable(element.only("name"), element.line)
        elif element.tag in ("definition", "probability"):
            families.family(element.only("for"), element.texts("given"), element.line)
    families.hand_over(builder)


def read_xdsl(text: str, builder: Builder) -> None:
    """Read each child of ``nodes``, with its ``parents``."""
    families = Families("definition")
    for element in elements(text, kept=("parents", "name")):
        if element.tag == "node" and element.within("genie"):
            families.labels[element.attributes.get("id", "")] = " ".join(element.texts("name"))
        if element.tag == "dynamic":
            raise FormatError("this network has temporal arcs; unroll it", line=element.line)
        if element.parent and element.parent.tag == "nodes":
            if element.tag in _NOT_CHANCE:
                raise FormatError(INFLUENCE_DIAGRAM, line=element.line)
            name = element.attributes.get("id", "")
            families.variable(name, element.line)
            families.family(name, " ".join(element.texts("parents")).split(), element.line)
    families.hand_over(builder)
