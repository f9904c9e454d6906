"""Random graphs, and the counts and paths that a study of them needs."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

import cgstrong
from cgstrong import UsageError, count_adjusting_sets, loads, random_graphs
from tests import oracle
from tests.conftest import CLIQUE, CORPUS, needs_corpus
from tests.graphs import KINDS, pairs_of, random_classes, small_and_random


@pytest.mark.parametrize(
    ("asked", "arrows", "lines"),
    [
        ((10, 2, 0.3), 7, 3),
        ((6, 5, 0), 15, 0),
        ((6, 5, 1), 0, 15),
        ((9, 4, 0.5), 9, 9),
        ((1, 0), 0, 0),
    ],
)
def test_random_graphs_have_the_edges_asked_for(asked, arrows, lines):
    for graph in random_graphs(*asked, count=30):
        assert oracle.is_chain_graph(pairs_of(graph))
        assert graph.nodes == tuple(f"X{n + 1}" for n in range(asked[0]))
        assert (len(graph.directed), len(graph.undirected)) == (arrows, lines)


def test_every_such_graph_turns_up_about_as_often():
    counts = Counter(map(pairs_of, random_graphs(3, 4 / 3, 0.5, count=1200)))
    due = [g for g in oracle.chain_graphs(("X1", "X2", "X3")) if len(oracle.lines(g)) == 1]
    assert set(counts) == {g for g in due if len(oracle.arrows(g)) == 1}
    assert 70 < min(counts.values()) <= max(counts.values()) < 130


def test_a_seed_gives_the_same_graphs_and_a_higher_count_only_adds():
    first = list(random_graphs(8, count=3, seed=5))
    assert first == list(random_graphs(8, count=5, seed=5))[:3] != list(random_graphs(8, count=3))
    assert len(set(first)) == 3


def test_undirected_edges_give_way_where_the_arrows_need_room():
    with pytest.warns(cgstrong.CgstrongWarning, match="fewer than 2 undirected edges") as said:
        graphs = list(random_graphs(3, 2, 0.67, count=3))
    assert ([(len(g.directed), len(g.undirected)) for g in graphs], len(said)) == ([(2, 1)] * 3, 1)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ((4, 3.5), "`degree` must lie between 0 and 3 for 4 nodes, not 3.5"),
        ((4, -1), "`degree` must lie between 0 and 3"),
        ((4, 2, 30), "`undirected` must lie between 0 and 1, not 30"),
        ((0,), "`nodes` must be at least 1"),
    ],
)
def test_impossible_graphs_are_refused(asked, cause):
    with pytest.raises(UsageError, match=cause):
        random_graphs(*asked)


@pytest.mark.parametrize("form", ["dot", "edges", "json", "jsonl", "csv", "mermaid", "graphml"])
def test_a_stream_of_random_graphs_gives_a_table(cli, form):
    made = cli("random", "--nodes", 6, "--count", 12, "--seed", 3, "-f", form)
    table = cli("info", "-", "--count", "-f", "csv", stdin=made.stdout).stdout
    rows = list(csv.DictReader(table.splitlines()))
    assert (made.stderr, len(rows)) == ("", 12)
    for row, graph in zip(rows, random_graphs(6, count=12, seed=3)):
        members = oracle.class_of(pairs_of(graph))
        essential, strong = oracle.essential(members), oracle.strong(members)
        due = {
            "nodes": 6,
            "essential_directed": len(oracle.arrows(essential)),
            "essential_undirected": len(oracle.lines(essential)),
            "strong_directed": len(oracle.arrows(strong)),
            "strong_undirected": len(oracle.lines(strong)),
            "members": len(members),
            "maximal_members": len(oracle.of_kind(members, "maximal")),
        }
        assert {key: int(row[key]) for key in due} == due


def test_random_graphs_as_files(cli):
    cli("random", "--nodes", 5, "--count", 3, "--out-dir", "study")
    cli("random", "--nodes", 5, "--count", 2, "--out-dir", "study", "--seed", 1)
    stored = [cgstrong.read(path) for path in sorted(Path("study").glob("*.dot"))]
    assert stored == list(random_graphs(5, count=2, seed=1))


def test_counts_are_strings_and_missing_where_there_is_none(ask, cli):
    assert "members" not in ask("info", "a -> b")
    found = ask("info", "a -> b", "--count")
    assert (found["members"], found["maximal_members"], found["strong_directed"]) == ("3", "2", 0)
    assert ask("info", "a -> b -> c -> a", "--count")["members"] is None
    rows = cli("info", "-", "--count", stdin=CLIQUE).stdout.splitlines()
    assert [row.split()[-1] for row in rows[-2:]] == ["230,283,190,977,853", "1,307,674,368,000"]


def test_a_count_that_runs_out_of_time_is_no_number(cli, monkeypatch):
    def too_slow(*_):
        raise cgstrong.TimeLimitError("the time limit of 60 s was reached")

    monkeypatch.setattr("cgstrong.equivalence.counting.methods.count", too_slow)
    monkeypatch.setattr("cgstrong.causal.set_counts._Counter.of", too_slow)
    result = cli("info", "-", "--count", "-f", "json", stdin="a -> b", code=3)
    found = json.loads(result.stdout)
    assert (found["members"], found["essential_undirected"]) == (None, 1)
    result = cli("adjust", "-", "--count", "-f", "csv", stdin="a -> b", code=3)
    assert result.stdout == "treatment,count\na,\nb,\n"
    assert "so there is no count for 2 nodes" in result.stderr
    for function in count_adjusting_sets, lambda graph: cgstrong.summarize(graph, count=True):
        with pytest.raises(cgstrong.TimeLimitError):
            function(loads("a -> b"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_adjusting_sets_are_counted(kind):
    for graph, members in small_and_random(4, 30)[::2]:
        own = oracle.of_kind(members, kind)
        due = {x: len({oracle.adjusting_set(member, x) for member in own}) for x in graph.nodes}
        assert count_adjusting_sets(graph, members=kind) == due


@pytest.mark.parametrize("kind", KINDS)
def test_the_count_is_of_the_members_that_agree_with_knowledge(kind):
    for graph, members in random_classes(5, 25):
        for a, b in graph.directed[:1]:
            own = oracle.of_kind([one for one in members if (a, b) in oracle.arrows(one)], kind)
            due = {x: len({oracle.adjusting_set(member, x) for member in own}) for x in graph.nodes}
            assert count_adjusting_sets(graph, members=kind, require=[(a, b)]) == due


@pytest.mark.parametrize("warnings", ["[]", "null"])
@pytest.mark.parametrize("known", [{}, {"tier": ["a", "*"]}, {"require": "a -> b"}])
def test_a_learned_graph_has_as_many_sets_as_are_listed(warnings, known):
    record = f'# cgstrong learned: {{"rows": 9, "warnings": {warnings}, "knowledge": null}}\n'
    graph = loads(record + "a -- b -- c -- d; c -- e -- d")
    for kind in "all", "maximal":
        due = {x: len(cgstrong.adjust(graph, x, members=kind, **known).sets) for x in graph.nodes}
        assert count_adjusting_sets(graph, members=kind, **known) == due


def test_the_counts_in_each_form(cli, ask):
    assert cli("adjust", "-", "--count", "-x", "b", stdin="a -> b -> c").stdout == "3\n"
    assert cli("adjust", "-", "--count", stdin="a -> b -> c").stdout == (
        "treatment  adjusting sets\na                       2\nb                       3\n"
        "c                       2\n"
    )
    found = ask("adjust", "a -> b <- c", "--count", "-x", "a", "--members", "all")
    counts = [{"treatment": "a", "count": "2"}]
    assert found == {"schema": 1, "members": "all", "complete": True, "counts": counts}
    noted = cli("adjust", "-", "--count", "-y", "b", stdin="a -> b").stderr
    assert noted == "<stdin>: note: -y has no effect with --count\n"


@needs_corpus
def test_a_hub_of_munin(cli):
    asked = "--count", "-x", "DIFFN_PATHO", "--members", "all", "-f", "csv"
    result = cli("adjust", Path(CORPUS, "networks/munin.txt"), *asked)
    assert result.stdout == f"treatment,count\nDIFFN_PATHO,{2**69}\n"


def test_every_certain_path_is_listed_once():
    total = 0
    for graph, members in random_classes(6, 60):
        certain = frozenset.intersection(*map(oracle.arrows, members))
        due = sorted(path for node in graph.nodes for path in oracle.directed_paths(certain, node))
        assert list(cgstrong.strong_paths(graph)) == due
        for end in {path[-1] for path in due}:
            found = cgstrong.strong_paths(graph, target=end)
            assert sorted(found) == [path for path in due if path[-1] == end]
        total += sum(len(path) > 2 for path in due)
    assert total > 3


def test_paths_without_a_start(cli):
    graph = "a -> c <- b; c -> d -> e"
    assert cli("paths", "-", stdin=graph).stdout == "c -> d\nc -> d -> e\nd -> e\n"
    assert (
        cli("paths", "-", "--to", "c", stdin=graph).stdout
        == "No path of strong arrows leads to c.\n"
    )
    none = cli("paths", "-", stdin="a -> b").stdout
    assert none == "No arrow is strong, so no causal path is certain.\n"
