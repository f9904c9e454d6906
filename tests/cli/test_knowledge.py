"""Knowledge that is typed on the command line, and its limits."""

import pytest

import cgstrong
from cgstrong import KnowledgeError

PATH = "a -- b -- c -- d"


def shown(cli, *options):
    return (
        cli("strong", "-", "-f", "edges", *options, stdin=PATH)
        .stdout.replace("  # ", " ")
        .splitlines()
    )


@pytest.mark.parametrize(
    ("options", "edges"),
    [
        (
            ("--tier", "a, b", "--tier", "*"),
            ["a -- b not strong", "b -> c not strong", "c -> d not strong"],
        ),
        (
            ("--tier", "*", "--tier", "a"),
            ["b -> a not strong", "b -- c not strong", "c -- d not strong"],
        ),
        (("--require", "b -> c"), ["a -- b not strong", "b -> c strong", "c -> d strong"]),
        (("--forbid", "d -> c"), ["a -- b not strong", "b -- c not strong", "c -> d not strong"]),
        (
            ("--require", "b -> a", "--require", "c -> d"),
            ["b -> a strong", "b -- c not strong", "c -> d strong"],
        ),
        (
            ("--require", "b -> a", "--forbid", "d -> c"),
            ["b -> a strong", "b -- c not strong", "c -> d not strong"],
        ),
    ],
)
def test_each_option(cli, options, edges):
    assert shown(cli, *options) == edges


def test_files_and_options_add_up(cli, put):
    blacklist, known = put("no.csv", "from,to\nc,d\nd,c\n"), put("k.txt", "b -> a")
    assert shown(cli, "--forbid", blacklist, "--known", known) == [
        "b -> a strong",
        "c -> b not strong",
        "c -- d strong",
    ]
    assert (
        "would overwrite the input"
        in cli("strong", "-", "--forbid", blacklist, "-o", blacklist, stdin=PATH, code=2).stderr
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            ("--forbid", "blacklist.csv"),
            "--forbid takes edges such as 'a -> b', or a file; 'blacklist.csv' is neither",
        ),
        (("--forbid", "a -- b"), "only arrows can be forbidden, not a -- b"),
        (("--tier", "a", "--tier", "a,b"), "a is in two tiers"),
        (("--tier", "*", "--tier", "*"), "only one tier can hold *"),
        (("--tier", "aa"), "no node is named aa; did you mean a?"),
        (("--require", "a -> b", "--forbid", "a -> b"), "no member has all of these known edges"),
    ],
)
def test_refusals(cli, options, cause):
    assert cause in cli("strong", "-", *options, stdin=PATH, code=2).stderr


def test_a_huge_required_group_is_refused(put):
    graph = cgstrong.ChainGraph([f"{side}{number}" for side in "ab" for number in range(1001)])
    known = cgstrong.read_knowledge(put("k", "/knowledge\nrequiredgroup\na*\nb*"))
    with pytest.raises(
        KnowledgeError, match=r"the limit is 1,000,000 required edges \(see .*k:3\)"
    ):
        cgstrong.strong_edges(graph, known=known)


def test_a_file_that_says_nothing_gets_a_note(cli, put):
    result = cli("strong", put("g.txt", "a -> b"), "--forbid", put("no.txt", "a\nb\n"))
    assert result.stderr.endswith("no.txt names no edge and no tier, so it changes nothing\n")
