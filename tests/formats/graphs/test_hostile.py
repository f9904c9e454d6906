"""Any bytes give a graph or our own error, and the limits hold."""

import gzip
import io
import random
import sys

import numpy as np
import pytest

import cgstrong
from cgstrong import CgstrongError, FormatError, dumps, loads
from cgstrong.formats.reading import READERS
from cgstrong.support import limits
from tests.conftest import process
from tests.formats.graphs.test_kinds import READ, npy
from tests.graphs import parse

GRAPH = parse("a -> b -- c; 1 -> b; é")
SEEDS = [
    *(
        dumps(GRAPH, name)
        for name in ("dot", "edges", "json", "csv", "tetrad", "dagitty", "graphml")
    ),
    'strict graph "g" { node [label="\\N"]; {a b} -- subgraph { c:p } [dir=back] 0 [label=<x>] }',
    'graph [ directed 1 node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 ] ]',
    "network n {}\nvariable a {}\nvariable b {}\nprobability ( a ) {}\nprobability ( b | a ) {}",
    "[a][b|a][c|a:b]",
    *(text for text, _ in READ),
    "<BIF><VARIABLE><NAME>a</NAME></VARIABLE><DEFINITION><FOR>a</FOR></DEFINITION></BIF>",
    '<smile><nodes><cpt id="a"/><cpt id="b"><parents>a</parents></cpt></nodes></smile>',
    '{"nodes": [{"id": 1}, {"id": 2}], "adjacency": [[{"id": 2}], []], "directed": true}',
    "title\n,a,b\na,0,1\nb,0,0\n",
    "1,a,b,0.5\n2,b,c,1\n",
    "3\na b\n2.5\n0.5 1.5\n",
    "id;a;b\nx;1,5;2\ny;NA;3\nz;2,5;1\nw;4;7\n",
]
INSERTS = [
    *(bytes([byte]) for byte in b"\"'\\{}[]<>(),;:|=#&-+.\n\r\t \x000\xff\xc3"),
    *(b"->", b"--", b"/*", b"\\u", b"\\ud800", b"&#0;", b"1e999", b"\xff\xfe", b"null", b"sep="),
]


def mutants(rng, count, seeds=SEEDS):
    for _ in range(count):
        data = bytearray(rng.choice(seeds).encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            copied = data[rng.randrange(len(data) + 1) :][:12]
            new = rng.choice([b"", rng.choice(INSERTS), copied, rng.randbytes(1)])
            data[at : at + rng.choice([0, 0, 1, 1, 5, 40, 400])] = new
        yield bytes(data)


def accepts(read, *arguments, **options):
    try:
        read(*arguments, **options)
    except CgstrongError as error:
        return not error.cause
    return True


def test_fuzzed_graphs():
    rng = random.Random(0)
    formats = [None] * len(READERS) * 2 + list(READERS)
    layouts = [None, "row-to-column", "causal-learn"]
    results = {
        accepts(loads, data, input_format=rng.choice(formats), matrix=rng.choice(layouts))
        for data in mutants(rng, 20_000)
    }
    assert results == {True, False}


@pytest.mark.parametrize("read", [cgstrong.read_data, cgstrong.read_covariance])
def test_fuzzed_tables(read):
    rng = random.Random(0)
    results = {
        accepts(read, io.BytesIO(data), rng.choice([None, ["a", "b"]]))
        for data in mutants(rng, 4000, SEEDS[-4:])
    }
    assert results == {True, False}


@pytest.mark.parametrize(
    "text",
    [
        "digraph " + "{" * 5000,
        "dag " + "{" * 5000,
        "graph [" + "x [" * 5000,
        '{"a":' + "[" * 5000,
        "<graphml>" + "<a>" * 5000,
        "network n {} variable a " + "{" * 5000,
        "net {} node a " + "{" * 5000,
        "<smile>" + "<a>" * 5000,
        "[('a'," + "(" * 5000,
    ],
    ids=lambda text: text[:5],
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(FormatError, match="limit is 100 levels"):
        loads(text)


def test_nesting_at_the_limit_is_read():
    assert loads("digraph {" + "{" * 100 + "a" + "}" * 101).nodes == ("a",)


def test_entities_are_refused():
    with pytest.raises(FormatError, match="entity"):
        loads('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>')


def test_fuzzed_arrays():
    rng, whole = random.Random(0), npy(np.eye(3, k=1))
    results = set()
    for _ in range(1500):
        data = bytearray(whole)
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.choice(INSERTS)
        results.add(accepts(loads, bytes(data), matrix="row-to-column"))
    assert results == {True, False}


def test_the_limit_holds_for_what_is_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(FormatError, match="too large"):
        loads(gzip.compress(b"a -> b\n" * 200))


@pytest.mark.parametrize(
    "text",
    [
        "graph TD\na & b & c --> d & e & f",
        "a + b + c ~ d + e + f",
        "[" + "('a', 'b')," * 9 + "]",
        "net {}" + "".join(f"node n{n} {{}}" for n in range(9)),
    ],
)
def test_the_limit_on_edges_holds_in_each_reader(text, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 8)
    with pytest.raises(FormatError, match="too large"):
        loads(text)


def test_a_stream_is_read_only_to_the_limit(monkeypatch, cli):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert "too large" in cli("convert", "-", stdin="a -> b\n" * 20, code=2).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("header", ["digraph", "dag", "edges", "bytes"])
def test_what_is_too_large_is_refused_under_a_cap_on_memory(header, put):
    import resource

    sides = ("{" + " ".join(f"{side}{n}" for n in range(1500)) + "}" for side in "abcd")
    path = put(
        "g", "a -> b\n" * 5_000_001 if header == "edges" else f"{header} {{{'->'.join(sides)}}}"
    )
    if header == "bytes":
        with path.open("wb") as stream:
            stream.truncate(limits.MAX_BYTES + 1)
    cap = 200 * 2**20
    result = process(
        "strong", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    )
    assert result.returncode == 2
    assert b"too large: the limit is" in result.stderr


def test_a_long_number_is_no_place_among_the_nodes():
    nodes = '"nodes": [{"id": "a"}, {"id": "b"}]'
    with pytest.raises(FormatError, match="no node has the id 00000000005"):
        loads(f'{{{nodes}, "links": [{{"source": "00000000005", "target": "a"}}]}}')
