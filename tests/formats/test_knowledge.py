import io
from itertools import permutations
from pathlib import Path

import pytest

from cgstrong import CgstrongError, read_knowledge
from cgstrong.graph.constraints import Constraints
from cgstrong.support.notes import listening
from tests.conftest import CORPUS, needs_corpus


def applied(text, nodes):
    notes = []
    with listening(lambda note, line, path: notes.append(note)):
        found = Constraints(read_knowledge(io.StringIO(text)), list(nodes))
    forbidden = " ".join(a + b for a, b in permutations(nodes, 2) if found.forbids(a, b))
    return forbidden, " ".join(a + b for a, b, _ in found.required), notes


@pytest.mark.parametrize(
    ("text", "forbidden", "required"),
    [
        ("addtemporal\n1 a b\n2 c", "ca cb", ""),
        ("addtemporal\n0* a b\n1 \n2\tc", "ab ba ca cb", ""),
        ("addtemporal\n1- a\n2 b\n3 c", "ac ba ca cb", ""),
        ("addtemporal\n3 c\n1-* a b", "ab ac ba bc ca cb", ""),
        ("addtemporal\n1 a\n2 b\ntierstructure other\n1 c\n2 a", "ac ba", ""),
        ("// a remark\nforbiddirect\na b\n\nrequiredirect\nb c\n", "ab", "bc"),
        ("forbiddengroup\na b\nc d\nrequiredgroup\nd\na b", "ac ad bc bd", "da db"),
        ("forbiddirect\n* a", "ba ca da", ""),
    ],
)
@pytest.mark.parametrize("header", ["/knowledge\n", ""])
def test_sections(header, text, forbidden, required):
    assert applied(header + text, "abcd") == (forbidden, required, [])


def test_names_with_wildcards_blanks_and_commas():
    nodes = "x1", "x2", "y z", "p,q"
    assert applied("/knowledge\naddtemporal\n1 x*\n2 y.z", nodes)[0] == "y zx1 y zx2"
    assert applied('/knowledge comma\nforbiddirect\ny z, "p,q"', nodes)[0] == "y zp,q"


def test_knowledge_may_cover_more_than_the_graph():
    notes = ["what is known of other was not used, as no node has such a name"]
    assert applied("/knowledge\naddtemporal\n1 a other\n2 b", "ab") == ("ba", "", notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tiers\n1 smoke", "line 2: found 'tiers', expected addtemporal"),
        ("addtemporal\nsmoke tar", "line 3: .* expected the number of a tier"),
        ("forbiddirect\nsmoke -> tar", "line 3: expected two names under forbiddirect, found 3"),
        ("forbiddengroup\nsmoke", "line 3: a group needs"),
        ("addtemporal\n1 smoke\n2 s*", "smoke is in two tiers"),
        ("addtemporal\n1 Smoke\n2 tar", "no node is named Smoke; did you mean smoke"),
        ("requiredirect\nsmoke other", "no node is named other"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(CgstrongError, match=cause):
        applied(f"/knowledge\n{text}", ["smoke", "tar"])


def test_on_the_command_line(cli, put):
    put("k", "/knowledge\naddtemporal\n\nforbiddirect\na b\n\nrequiredirect\n")
    listed = cli("enumerate", "-", "--known", "k", "-f", "edges", stdin="a -- b").stdout
    assert sorted(listed.split("\n")[::2]) == ["a -- b", "b -> a"]
    assert (
        "a Tetrad knowledge file, not a graph; pass it as --known"
        in cli("strong", "k", code=2).stderr
    )
    put("k", "/knowledge\naddtemporal\n1 b\n2 a\n3 c")
    assert cli("strong", "-", "--known", "k", stdin="a -> b <- c", code=2).stderr == (
        "<stdin>: no member has all of these known edges: no a -> b, no c -> b; "
        "without any one of them, the others fit (see k:4, k:5)\n"
    )


@needs_corpus
def test_a_forbidden_arrow_is_not_required(cli):
    known = Path(CORPUS, "cases", "forbid.knowledge.txt")
    listed = cli("enumerate", "-", "--known", known, "-f", "edges", stdin="a -- b -- c").stdout
    assert ("a -> b" in listed, "b -> a" in listed) == (False, True)
