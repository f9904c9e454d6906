"""The doubts, steps and notes that a case must get, so that none can be dropped unnoticed."""

from itertools import pairwise, permutations

from tests import oracle


def is_doubted(case, graph):
    """Tell whether a 0 has a path without a triplex, which knowledge allows to be causal."""
    arrows, y = oracle.arrows(graph), case.outcome
    required = {(a, b) for a, b, kind in case.facts if kind != "forbidden"}
    required |= {(b, a) for a, b, kind in case.facts if kind == "undirected"}
    barred = {(a, b) for a, b, kind in case.known if kind == "forbidden"} | {
        (b, a) for a, b in required
    }
    early, late = case.tiers or ([], [])
    others = [node for node in case.nodes if node not in (*case.treatments, y)]

    def may_be_causal(path):
        steps = list(pairwise(path))
        # Without a triplex, a path goes up arrows, then along lines, and then down arrows.
        stages = [1 + ((a, b) in arrows) - ((b, a) in arrows) for a, b in steps]
        are_edges = all((a, b) in graph or (b, a) in graph for a, b in steps)
        return are_edges and stages == sorted(stages) and barred.isdisjoint(steps)

    return case.learned and any(
        may_be_causal((x, *between, y))
        for x in case.treatments
        if x not in oracle.reachable(required, [y]) and not (y in early and x in late)
        for size in range(1 if case.direct else len(others) + 1)
        for between in permutations(others, size)
    )


def to_settle(case, found):
    if found.belief == "drawn" and found.against:
        return []
    if found.doubts:
        x, y = case.treatments[0], case.outcome
        early, late = case.tiers or ([], [])
        is_barred = (x, y, "forbidden") in case.known or (y in early and x in late)
        return ["require", *["learn"] * (not case.treatments[1:] and not is_barred)]
    if found.unsettled:
        return ["require", "forbid"]
    return ["require"] * bool(found.relies_on)


def after_identify(case, found):
    settling = to_settle(case, found)
    is_plain = not (case.direct or case.selected or case.treatments[1:])
    is_several, has_knowledge = found.answer == "several", bool(case.facts or case.tiers)
    may_be_noise = case.looks_like_cpdag and not (
        case.belief or case.learned or case.pdag or has_knowledge
    )
    is_complete = 2 * len(oracle.skeleton(case.drawing)) == len(case.nodes) * (len(case.nodes) - 1)
    is_testable = not (case.learned or case.latent or case.selected or is_complete)
    has_rows = case.has_data and case.samples and found.answer == "adjust"
    return [
        *["data"] * (found.answer in ("adjust", "alternative") and not case.has_data),
        *settling,
        *["plan"] * (is_several and is_plain and found.belief != "drawn"),
        *["members"] * (is_several and may_be_noise),
        *["independences"] * bool(has_rows and is_testable and not settling),
    ]


def after_adjust(case, found, sets):
    needs_latent = any(node in nodes for node in case.latent for nodes in sets)
    is_zero = found.answer == "zero"
    is_listed = not (case.latent and sets[8:])
    can_relearn = case.has_data and case.samples and case.learned and found.belief != "loose"
    return [
        *["data"] * (not (case.has_data or is_zero or needs_latent) and is_listed),
        *["identify"] * (needs_latent and not is_zero),
        *to_settle(case, found),
        *["relearn"] * bool(can_relearn),
    ]


def steps(case, result):
    """Return the command or the first option of each step. Advice in words alone is left out."""
    found = result.conclusion
    if case.command == "identify":
        return after_identify(case, found)
    if case.command == "adjust":
        return after_adjust(case, found, result.sets[:9])
    return to_settle(case, found) if found.doubts else []


def notes(case, result):
    """Map the start of some notes to whether each is due."""
    found, has_knowledge = result.conclusion, bool(case.facts or case.tiers)
    if case.command == "identify":
        is_drawn = case.belief in (None, "drawn") and not case.pdag
        return {
            "what is known changes only": (
                is_drawn and has_knowledge and case.lead == "drawn" and not case.learned
            ),
            "as drawn, each -- is correlated noise": (
                is_drawn and case.looks_like_cpdag and case.lead == "drawn"
            ),
        }
    if case.command == "plan":
        return {}

    def sets(kind):
        (x,) = case.treatments
        near = ({x} | {b for a, b in m if a == x and (b, a) in m} for m in case.graphs(kind))
        return {
            frozenset(nodes - {x} | {a for a, b in oracle.arrows(member) if b in nodes})
            for nodes, member in zip(near, case.graphs(kind))
        }

    is_drawn_dag = not (oracle.lines(case.drawing) or case.learned)
    return {
        "if edges may be correlated noise": (
            found.belief == "maximal" and sets("all") != sets("maximal")
        ),
        "one of these rows is right": (
            is_drawn_dag and len(result.sets) > 1 and found.answer in ("several", "unknown")
        ),
    }
