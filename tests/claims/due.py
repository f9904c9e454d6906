"""The steps and notes that a case must get, so that none can be dropped unnoticed."""

from tests import oracle


def to_settle(case, found):
    if found.belief == "drawn" and found.against:
        return []
    if found.unsettled:
        return ["require", "forbid"]
    return []


def after_identify(case, found):
    settling = to_settle(case, found)
    is_plain = not (case.direct or case.selected or case.treatments[1:])
    is_several, has_knowledge = found.answer == "several", bool(case.facts or case.tiers)
    may_be_noise = case.looks_like_cpdag and not (
        case.belief or case.learned or case.pdag or has_knowledge
    )
    return [
        *["data"] * (found.answer in ("adjust", "alternative") and not case.has_data),
        *settling,
        *["plan"] * (is_several and is_plain and found.belief != "drawn"),
        *["members"] * (is_several and may_be_noise),
    ]


def after_adjust(case, found, sets):
    needs_latent = any(node in nodes for node in case.latent for nodes in sets)
    is_zero = found.answer == "zero"
    is_listed = not (case.latent and sets[8:])
    return [
        *["data"] * (not (case.has_data or is_zero or needs_latent) and is_listed),
        *["identify"] * (needs_latent and not is_zero),
        *to_settle(case, found),
    ]


def steps(case, result):
    """Return the command or the first option of each step. Advice in words alone is left out."""
    found = result.conclusion
    if case.command == "identify":
        return after_identify(case, found)
    if case.command == "adjust":
        return after_adjust(case, found, result.sets[:9])
    return []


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
