"""Every conclusion is held against brute force, and every suggestion is pasted and run.

CGSTRONG_CASES sets how many cases are drawn.
"""

import json
import os
import shlex
from dataclasses import replace

import pytest

import cgstrong
from cgstrong.support.notes import listening
from tests.claims import due
from tests.claims.cases import draw, holds, same
from tests.conftest import csv_rows

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
CASES = int(os.environ.get("CGSTRONG_CASES", "400"))
BATCH = 50


def result_of(case):
    options = case.options()
    if case.has_data:
        options["relearn"] = 0
        options["data"] = cgstrong.read_covariance("data.csv", samples=case.samples)
    x = case.treatments if case.command == "identify" else case.treatments[0]
    graph = cgstrong.read_document("g.txt")
    return getattr(cgstrong, case.command)(graph, x=x, y=case.outcome, **options)


def check_answer(case, found):
    graphs = case.graphs(found.belief)
    values = case.values(graphs)
    if found.answer == "unknown":
        assert found.belief in ("minimal", "loose")
        if 0 < len(found.sets) <= 8:
            assert not all(case.outcome in nodes for nodes in found.sets)
    elif found.answer == "several":
        assert len(values) > 1
    else:
        (value,) = values
        assert (found.answer == "zero") == same(value, 0)
        if found.answer in ("no_set", "alternative"):
            assert not case.can_adjust(value)
        if found.answer == "adjust":
            assert all(same(case.adjusted(nodes), value) for nodes in (found.adjust, *found.sets))
            is_observed = [set(z).isdisjoint(case.latent) for z in (found.adjust, *found.sets)]
            assert is_observed[0] or (case.command == "adjust" and not any(is_observed))
        else:
            assert found.adjust is None
    if found.unsettled:
        assert {holds(graph, found.unsettled) for graph in graphs} == {True, False}
    return values


def check_numbers(case, found, values):
    for at, x in enumerate(case.treatments):
        shown = [0 if one.vanishes else one.effect for one in found.estimates if one.treatment == x]
        wanted = [value[at] for value in values]
        if found.belief != "loose":
            assert all(any(same(a, b) for b in wanted) for a in shown)
        if case.has_data and found.complete and found.answer in ("adjust", "several", "unknown"):
            assert all(any(same(a, b) for a in shown) for b in wanted)
    for one in found.estimates:
        at = case.treatments.index(one.treatment)
        assert one.vanishes or same(case.adjusted(one.adjust)[at], one.effect)
    for way in (found.alternatives or ()) if case.has_data else ():
        assert same(way.effect, values[0])
    assert not found.contradicted


def check_reliance(case, found, values):
    if found.relies_on is not None:
        left = [m for m in case.agreeing if all(holds(m, edge) for edge in found.relies_on)]
        (value,) = case.values(left)
        assert same(value, values[0])
        assert all(not all(holds(m, edge) for m in case.agreeing) for edge in found.relies_on)


def check_steps(case, found):
    for node, first, second in found.mediators:
        to_it = replace(case, outcome=node, direct=False)
        from_it = replace(case, treatments=(node,))
        for step, own in (first, to_it), (second, from_it):
            (value,) = own.values(case.graphs(found.belief))
            assert same(step.effect, value)


def check_paper(cli, case, found, code):
    """The first figure of the table is the conclusion's, and an open answer has none."""
    lines = cli(*case.words(), "-f", "markdown", code=code).stdout.splitlines()
    first = next(line for line in lines if line.startswith("| **")).split(" | ")[1].strip("*")
    own = [one for one in found.estimates if one.treatment == found.treatments[0]]
    values = [0 if one.vanishes else one.effect for one in own]
    if found.answer == "zero":
        values = [0]
    elif found.alternatives:
        values = [found.other_ways[0].effect]
    if not (values and found.complete):
        assert first == "not identified"
        return
    ends = [float(end.replace(",", "")) for end in first.split(" to ")]
    assert len(ends) == (1 if found.is_identified or found.alternatives else 2)
    digits = len(first.split(" to ")[0].partition(".")[2])
    assert (ends[0], ends[-1]) == pytest.approx((min(values), max(values)), abs=0.51 / 10**digits)


def check_rows(rows, found):
    """No row may claim what the conclusion denies, and the first has the number to go by."""
    assert set(csv_rows(rows, "members", "answer")) == {(found.belief, found.answer)}
    role, effect = csv_rows(rows, "role", "effect")[0]
    if found.answer == "zero":
        assert (role, effect) == ("estimate", "0.0")
    elif found.estimates:
        assert role == ("estimate" if found.answer == "adjust" else "possible")
        wanted = sorted(0 if one.vanishes else one.effect for one in found.estimates)
        given = [float(value) for kind, value in csv_rows(rows, "role", "effect") if kind == role]
        assert sorted(given) == pytest.approx(wanted)
    elif not found.alternatives:
        assert set(csv_rows(rows, "effect")) == {("",)}


def check_formats(cli, case, found, code):
    """Return the text, with which the other formats must agree wherever they conclude."""
    text, table, rows, document = (
        cli(*case.words(), "-f", name, code=code).stdout
        for name in ("text", "table", "csv", "json")
    )
    stored = json.loads(document).get("conclusion")
    is_list_of_sets = case.command == "adjust" and not case.has_data
    assert bool(stored) == bool(found.doubts or found.unordered or not is_list_of_sets)
    assert text == table or is_list_of_sets
    if stored:
        assert (stored["belief"], stored["answer"]) == (found.belief, found.answer)
        assert stored["text"].replace('"', '""') in rows or case.command == "plan"
        for shown in (text, table):
            assert " ".join(filter(None, shown.splitlines())).startswith(stored["text"])
    if case.command != "plan" and not is_list_of_sets:
        check_rows(rows, found)
    if case.command != "plan" and case.has_data:
        check_paper(cli, case, found, code)
    assert text.startswith("The drawing goes against what is known") == bool(found.against)
    for one in found.estimates if found.answer == "adjust" or len(found.estimates) < 4 else ():
        assert one.vanishes or not one.effect or f"{one.effect:#.4g}" in text
    return text


def again(cli, case, *more):
    """Return the library's conclusion for a command line with further words."""
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        function = getattr(cgstrong, case.command)

        def watched(*arguments, **options):
            seen.append(function(*arguments, **options))
            return seen[-1]

        patch.setattr(cgstrong, case.command, watched)
        cli(*case.words(), *more, "-f", "text", code=(0, 1))
    return seen[0].conclusion


def check_suggestion(cli, case, found, step, words):
    """Run a suggestion, and return which kind it was."""
    if step.command == "plan":
        known = case.flags("require", "forbid", "tier", "latent", "pdag")
        ranked = json.loads(cli("plan", "g.txt", *known, *words, "-f", "json").stdout)
        assert not ranked["identified"]
        assert ranked["experiments"][0]["identifies"]
    elif step.command == "identify":
        cli("identify", "g.txt", *replace(case, belief=None).words()[2:])
    elif "data" in step.options:
        after = again(cli, case, *case.data_flags())
        assert after.answer == "zero" or after.estimates or after.alternatives[0].effect is not None
    elif step.options:
        return check_option(case, found, step, again(cli, case, *words))
    else:
        return check_better_data(case, step)
    return step.command or next(iter(step.options))


def check_option(case, found, step, after):
    assert step not in after.next
    if "members" in step.options:
        assert after.answer != "several"
        return "drawn"
    assert any(holds(m, found.unsettled) == ("require" in step.options) for m in case.agreeing)
    assert after.unsettled != found.unsettled
    return "unsettled"


def check_better_data(case, step):
    measured = step.text.partition("measure ")[2]
    better = replace(
        case,
        latent=[u for u in case.latent if str(cgstrong.Edge(u, "z"))[:-5] not in measured],
        selected=[] if "not selected" in step.text else case.selected,
    )
    assert better.can_adjust(*case.values(case.graphs(case.lead)))
    return "better data"


def check_learned(cli, case, result):
    """A learned graph may claim less than its class does, but nothing that a member denies."""
    found = result.conclusion
    values = case.values(case.graphs("maximal" if found.belief == "drawn" else found.belief))
    if found.belief == "drawn" and not (
        found.by_knowledge or found.pathless or found.answer == "several"
    ):
        values = case.values([case.drawing])
    assert found.answer != "zero" or found.by_knowledge
    if found.answer == "zero":
        assert all(same(value, 0) for value in values)
    if found.answer == "adjust":
        assert all(same(case.adjusted(found.adjust), value) for value in values)
    for one in found.estimates:
        at = case.treatments.index(one.treatment)
        assert one.vanishes or same(case.adjusted(one.adjust)[at], one.effect)
    if found.estimates and found.complete and not case.treatments[1:]:
        shown = [0 if one.vanishes else one.effect for one in found.estimates]
        assert all(min(shown) - 1e-9 <= value[0] <= max(shown) + 1e-9 for value in values)
    is_open = case.command == "identify" and case.belief and not found.is_identified
    check_formats(cli, case, found, int(bool(is_open)))
    for step in found.next:
        if step.options.get("tier") and not step.command:
            words = [word for tier in step.options["tier"] for word in ("--tier", tier)]
            if not case.tiers:  # a second list of tiers would take a file
                assert not again(cli, case, *words).unordered
    return {found.answer}


def check(cli, put, case):
    put("g.txt", case.graph_file())
    put("data.csv", case.data_file())
    notes = []
    with listening(lambda text, line, path: notes.append(text)):
        result = result_of(case)
    found = result.conclusion
    if case.learned:
        return check_learned(cli, case, result)
    for start, is_due in due.notes(case, result).items():
        assert any(note.startswith(start) for note in notes) == is_due, start
    names = [step.command or next(iter(step.options), None) for step in found.next]
    assert list(filter(None, names)) == due.steps(case, result)
    against = {(*sorted(f[:2]), f[2]) if f[2] == "undirected" else f for f in found.against}
    if (
        case.pdag
        and not case.against("drawn")
        and not set(case.graphs("drawn")) <= {*case.agreeing}
    ):
        # No one fact goes against an arrow of the pattern, but together they leave no graph.
        assert (found.belief, bool(against)) == (case.belief or "maximal", True)
    else:
        assert (found.belief, against) == (case.lead, case.against(case.lead))
    levels = getattr(result, "levels", None) if case.command == "identify" else None
    for level in levels.values() if levels else [result]:
        values = check_answer(case, level.conclusion)
        check_reliance(case, level.conclusion, values)
        if level.conclusion is found:
            check_numbers(case, found, values)
        if total := level.conclusion.total:
            whole = replace(case, direct=False)
            (value,) = check_answer(whole, total)
            check_reliance(whole, total, [value])
            assert same(level.total.effect, value)
            assert same(level.indirect.effect, value - values[0])
            assert same(level.conclusion.mediated.share * level.total.effect, value - values[0])
            check_steps(case, level.conclusion)
    is_open = case.command == "identify" and case.belief and found.answer not in ("zero", "adjust")
    text = check_formats(cli, case, found, int(bool(is_open)))
    lines = iter(text.partition("\nNext: ")[2].splitlines())
    kinds = {found.answer}
    for step in found.next:
        assert next(lines)[1:].startswith(step.text[1:])
        is_pasted = step.options and "data" not in step.options
        words = shlex.split(next(lines)) if is_pasted else []
        kinds.add(check_suggestion(cli, case, found, step, words))
    return kinds


@pytest.mark.parametrize("first", range(0, CASES, BATCH))
def test_claims_hold_and_suggestions_work(cli, put, first):
    kinds = set()
    for seed in range(first, first + BATCH):
        print("seed", seed)
        kinds |= check(cli, put, draw(seed))
    assert kinds >= {"zero", "several", "unsettled"}


def test_a_ranking_has_the_answer_and_the_doubts_of_each_single_question():
    doubted = 0
    for case in filter(lambda case: case.learned, map(draw, range(30_270, 30_310))):
        known = {name: case.options().get(name) for name in ("require", "forbid", "tier")}
        graph, x = cgstrong.loads(case.graph_file()), case.treatments[0]
        data = cgstrong.Moments.from_covariance(case.nodes, case.covariance)
        for kind in "all", "maximal", "minimal":
            for y, ranked in cgstrong.rank_outcomes(graph, x, data, kind, **known).items():
                one = cgstrong.effect_bounds(graph, x, y, data, kind, **known).conclusion
                found = ranked.conclusion
                assert (found.answer, found.doubts) == (one.answer, one.doubts)
                doubted += bool(one.doubts)
    assert doubted > 5
