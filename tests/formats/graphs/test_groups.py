"""Braces in an edge list give several nodes the same edges."""

import pytest

from cgstrong import CgstrongError, FormatError, loads


@pytest.mark.parametrize(
    ("text", "spelled_out"),
    [
        ("{a b} -> {c d} -> e", "a -> c -> e; a -> d -> e; b -> c; b -> d"),
        ("{a, b} -> c, c -> d", "a -> c <- b; c -> d"),
        ("{a b} -- c", "a -- c -- b"),
        ("c ← {a b}", "a -> c <- b"),
        ("{a b}-->c", "a -> c <- b"),
        ('{"a b" c} -> d', '"a b" -> d <- c'),
        ('{"a: }", "#"} <- d', '"a: }" <- d -> "#"'),
        ("{IL-6 'a b'} -> d", 'IL-6 -> d <- "a b"'),
        ("# my graph\n{a b} -> c  # why\n\nlone", "a -> c <- b; lone"),
        ("a -> b\n" * 60 + "{b c} -> d", "a -> b -> d <- c"),
        ("{a b} -> x\nx\ty", "a -> x <- b; x -> y"),
        # dagitty's language, without its header
        ("x -> {a -> b}", "x -> a -> b <- x"),
        ("x -> {a b} a -> y", "b <- x -> a -> y"),
        ('x -> "p q" a -> {b}', 'x -> "p q"; a -> b'),
        ("{a\nb} -> x [beta=1]", "a -> x <- b"),
        ("{a b} ->\nx", "a -> x <- b"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*beta")
def test_a_group_stands_for_its_edges(text, spelled_out):
    assert loads(text) == loads(spelled_out)


def test_statements_may_run_together_as_in_dagitty(cli):
    found = cli("convert", "-e", "{a b} -> c d -> {e f}", "-f", "edges")
    assert found.stdout == "a -> c\nb -> c\nd -> e\nd -> f\n"
    assert "blanks were read as ends of statements" in found.stderr


def test_the_marks_in_a_comment_hold():
    graph = loads('# cgstrong marks: {"latent": ["a"]}\n{a b} -> c')
    assert graph.roles["latent"] == ("a",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{a b} -> poor sleep; x -> d", "'poor sleep' could be one name or two"),
        ("{a b} -> poor sleep -> d", "'poor sleep' could be one name or two"),
        ("{a b} -> d\nd -- poor sleep", "'poor sleep' could be one name or two"),
        ("{age, poor sleep} -> d", "'poor sleep' could be one name or two"),
        ("a -> b\n{d}", "braces list the nodes at one end of an edge"),
        ("A_{0} -> L_{1} -> Y", "cannot read 'A_.0.'.*in double quotes"),
        ("x -> L_{1} -> y", "cannot read 'L_.1.'"),
        ("age {sex race} -> x", "cannot read 'age {sex race}'"),
        ("x -> {a b} c", "expected -> or -- before 'c'"),
        ("{a b} -> {x y}; x y", "cannot tell what 'x y' is"),
        ("{a + b} -> c", "braces list the nodes"),
        ("{a and b} -> c", "braces list the nodes"),
        ("{,} -> c", "braces list the nodes at one end of an edge"),
        ("a -> b\n" * 60 + "c -> {d->e}", "braces list the nodes at one end of an edge"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        loads(text)


def test_a_short_line_cannot_stand_for_too_many_edges():
    tails, heads = (" ".join(f"{side}{n}" for n in range(10_000)) for side in "ab")
    with pytest.raises(CgstrongError, match="edges"):
        loads(f"{{{tails}}} -> {{{heads}}}")
