"""`plan` and `--experiment`, as users see them."""

import json
import re
import shlex
from itertools import count

import pytest

from tests.conftest import ASTHMA, csv_rows

PATH = "a -> b -> c"


def test_the_text(cli):
    assert cli("plan", "-", "--not", "b", "-x", "a", "-y", "c", stdin=PATH).stdout == (
        """\
The best experiment is to set a at random: it identifies the effect, and settles 0 to 2 of the 2 \
open edges.
To identify the effect of a on c, however the experiment turns out, set a.
To confirm every edge as drawn, set each of these in an experiment of its own: a.

set at random  outcomes  settles at worst  at best  identifies
a                     2                 0        2  yes
c                     2                 0        2  no

Set a at random, and see whether b still depends on it.
  If b does, 2 edges are settled. Plan again, adding
    --require 'a -> b'
  If it does not, 0 edges are settled. Plan again, adding
    --forbid 'a -> b'

Set c at random, and see whether b still depends on it.
  If b does, 2 edges are settled. Plan again, adding
    --require 'c -> b'
  If it does not, 0 edges are settled. Plan again, adding
    --forbid 'c -> b'
"""
    )


def test_the_conclusion_of_an_effect_that_needs_no_experiment_has_its_set(cli, ask):
    graph, effect = "a -> x <- b; x <- z -> y <- x; v -> w", ("-x", "x", "-y", "y")
    found = ask("plan", graph, *effect)["conclusion"]
    assert (found["answer"], found["adjust"]) == ("adjust", ["z"])
    assert found["text"].startswith("The equivalent graphs agree on the effect of x on y already.")
    rows = cli("plan", "-", *effect, "-f", "csv", stdin=graph).stdout
    assert set(csv_rows(rows, "conclusion")) == {(found["text"],)}


def test_json_and_csv(cli, ask):
    found = ask("plan", "A -- B", "--candidate", "A")
    outcomes = [
        {"changed": ["B"], "settles": 1, "require": ["A -> B"], "forbid": []},
        {"changed": [], "settles": 0, "require": [], "forbid": ["A -> B"]},
    ]
    assert found.pop("conclusion")["text"] == (
        "The best experiment is to set A at random: it settles 0 to 1 of the 1 open edge."
    )
    assert found == {
        "schema": 1,
        "members": "all",
        "open": 1,
        "complete": True,
        "confirm": None,
        "experiments": [{"node": "A", "outcomes": 2, "least": 0, "most": 1}],
        "advice": [{"node": "A", "watch": ["B"], "outcomes": outcomes}],
    }
    assert cli(
        "plan", "-", "--members", "maximal", "-f", "csv", stdin=PATH
    ).stdout.splitlines() == [
        "node,outcomes,least,most,confirms,complete",
        "b,3,2,2,false,true",
        "a,2,1,2,true,true",
        "c,2,1,2,false,true",
    ]


def test_each_outcome_can_be_recorded_as_printed(cli):
    rows = re.findall(r"(\d+) edges? \w+ settled.*\n +(--.*)", cli("plan", ASTHMA).stdout)
    assert len(rows) == 10
    for settled, flags in rows:
        again = json.loads(cli("plan", ASTHMA, *shlex.split(flags), "-f", "json").stdout)
        assert again["open"] == 4 - int(settled)


def test_the_experiments_that_confirm_leave_one_member(cli):
    nodes = json.loads(cli("plan", ASTHMA, "-f", "json").stdout)["confirm"]
    flags = [word for node in nodes for word in ("--experiment", node)]
    assert (nodes, cli("enumerate", ASTHMA, "--count", *flags).stdout) == (
        ["genes", "traffic"],
        "1\n",
    )
    assert cli("plan", ASTHMA, *flags).stdout.startswith("No edge is open")


def test_latent_nodes_are_no_candidates(cli, ask):
    for text, more in ((PATH, ("--latent", "b")), ("dag { b [latent] a -> b -> c }", ())):
        assert ask("plan", text, *more)["experiments"] == []
        assert cli("plan", "-", *more, stdin=text).stdout.splitlines()[1:] == [
            "No experiment on a candidate is sure to settle any of them.",
            "Experiments on the candidates are not sure to confirm every edge of the drawing.",
            "",
            "No experiment can observe the latent b. These counts use only the observed nodes next "
            "to the one that is set, so an experiment may settle more.",
        ]
        refused = cli("plan", "-", *more, "--candidate", "b", stdin=text, code=2)
        assert "a latent node cannot be set: b" in refused.stderr


def test_without_latent_nodes_the_candidates_surely_cannot_confirm(cli):
    assert "Experiments on the candidates cannot confirm every edge of the drawing." in (
        cli("plan", "-", "--candidate", "c", stdin=PATH).stdout.splitlines()
    )


@pytest.mark.parametrize(
    ("text", "words", "first"),
    [
        (
            PATH,
            "-x a -y c --latent b",
            "The best experiment is to set a at random: it identifies the effect, and settles 0 of "
            "the 2 open edges.",
        ),
        (
            PATH,
            "-x a -y c --candidate c",
            "The best experiment is to set c at random: it settles 0 to 2 of the 2 open edges.",
        ),
        (
            "a -> c <- b; c -> d",
            "-x c -y d",
            "The equivalent graphs agree on the effect of c on d already.",
        ),
    ],
)
def test_the_text_leads_with_what_serves_the_effect(cli, text, words, first):
    assert cli("plan", "-", *words.split(), "-f", "text", stdin=text).stdout.split("\n")[0] == first


def test_only_a_terminal_leaves_candidates_out(cli, terminal):
    def ranked(*words):
        shown = cli("plan", "-", *words, stdin=" -> ".join("abcdefghijkl")).stdout
        return len(re.findall(r"(?m)^[a-l] +\d", shown)), "\n-f table lists more.\n" in shown

    assert ranked() == ranked("-f", "text") == (12, False)
    with terminal():
        assert (ranked(), ranked("-f", "table")) == ((10, True), (12, False))


def test_many_outcomes_get_the_rule(cli):
    table = cli("plan", "-", stdin="h -> a; h -> b; h -> c; h -> d").stdout
    assert "Pass --require 'h -> NODE' for each that does, and --forbid 'h -> NODE' for" in table


def test_a_partial_ranking_is_marked_and_exits_3(cli, monkeypatch):
    monkeypatch.setattr("cgstrong.support.clock.time.monotonic", count().__next__)
    star = "\n".join(f"hub -> leaf{n}" for n in range(99))
    result = cli("plan", "-", stdin=star, code=3)
    assert "Incomplete: a limit was reached, and the ranking lacks" in result.stdout
    assert "--time-limit 0" in result.stderr
    found = json.loads(cli("plan", "-", "-f", "json", stdin=star, code=3).stdout)
    assert (found["complete"], found["unranked"][0]) == (False, "hub")


@pytest.mark.parametrize(
    ("command", "line"),
    [
        (("essential", "-f", "edges"), "b -> c"),
        (("strong",), "strong  b -> c"),
        (("enumerate", "--count"), "1"),
        (("explain", "b", "c"), "b -> c is strong:"),
        (("paths", "--from", "a"), "a -> b -> c"),
        (("adjust", "-x", "b", "--members", "all"), "1 adjusting set for b."),
        (("identify", "-x", "b", "-y", "c"), "This holds in every equivalent graph"),
    ],
    ids=lambda value: value[0],
)
def test_experiment_goes_with_each_command(cli, command, line):
    def has_line(*more):
        output = cli(command[0], "-", *command[1:], *more, stdin=PATH).stdout
        return any(one.startswith(line) for one in output.splitlines())

    assert (has_line(), has_line("--experiment", "a")) == (False, True)


def test_a_line_at_the_node_gets_a_note(cli):
    note = "the drawing has a -- b, which the experiment takes as real correlated noise"
    assert note in cli("strong", "-", "--experiment", "a", stdin="a -- b; c -> d").stderr
    assert cli("strong", "-", "--experiment", "c", stdin="a -- b; c -> d").stderr == ""


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("plan", "-x", "a"), "an effect needs both -x and -y"),
        (("strong", "--experiment", "a,d"), "no node is named d"),
        (("essential", "--experiment", "a", "--deflagged"), "takes no --experiment"),
        (("strong", "--experiment", "a", "--forbid", "a -> b"), "no member has all of these"),
    ],
)
def test_refusals(cli, words, said):
    assert said in cli(words[0], "-", *words[1:], stdin=PATH, code=2).stderr


def test_a_hub_that_is_hard_to_count_is_left_out_at_the_limit(cli, ask, monkeypatch):
    monkeypatch.setattr("cgstrong.causal.experiments.outcomes._PATIENCE", 5)
    star = "\n".join(f"hub -> leaf{n}" for n in range(20))
    assert ask("plan", star, code=3)["unranked"] == ["hub"]
    assert "limit of 10,000 outcomes of hub" in cli("plan", "-", stdin=star, code=3).stderr
    assert ask("plan", star, "--limit", 0)["experiments"][0]["outcomes"] == 2**20
