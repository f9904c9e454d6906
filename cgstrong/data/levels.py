"""The levels of a category: which spellings are one level, and which level is the reference."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from cgstrong.data.cells import Cells
from cgstrong.data.numbers import parse_number
from cgstrong.data.options import Reading
from cgstrong.data.variables import HUGE
from cgstrong.support.errors import DataError
from cgstrong.support.names import natural_order
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list

NO_ANSWER = re.compile(
    r"(?i)[\W\d]*(?:(?:data |value |system |user )?missing(?: data| values?)?|dk|rf|n/a|niu"
    r"|refus(?:ed|al)|(?:refused|declined|prefer not) to (?:answer|say)|no (?:answer|data)"
    r"|(?:do(?:n.?t| not)|can(?:.?t|not)) (?:know|say|remember|choose)|inapplicable|unknown"
    r"|not (?:applicable|ascertained|asked|answered|available|known|measured|recorded|reported"
    r"|stated|in universe)|does not apply|skipped(?: on web)?)(?:\s*(?:[/,;:(.-]|or\b).*)?"
)
_DENIAL = r"(?:no|not|non|never|without|did not|didn't)(?: (.*))?|(.*) free"
_ANY_CARE = {"treatment", "therapy", "intervention", "drug", "exposure", "treated", "exposed"}
_ABSENCE = (
    r"false|n|none|off|absent|neg(?:ative)?|-|low|before|pre|alive|survived|nein|nao|não|nee|nej"
    r"|controls?|ctrl|placebo|sham|vehicle|comparison|comparator|baseline|wait ?list|waiting list"
    r"|(?:usual|standard|routine)(?: of)? care|(?:treatment|care) as usual|tau"
    r"|un(?:treated|exposed)"
)
_PRESENCE = (
    r"true|yes|y|on|present|pos(?:itive)?|\+|high|after|post|dead|died|death|event|ja|oui|s[ií]|sim"
    r"|treat(?:ed|ment)?|intervention|experimental|exposed|active|cases?"
)


def in_order(levels: list[str]) -> list[str]:
    """Sort levels as numbers or as words. Of two, the one that stands for an absence is first."""
    by_name = {f"{level.casefold()}\1{level}": level for level in levels}
    levels = [by_name[key] for key in natural_order(by_name)]
    with suppress(ValueError):
        levels = sorted(levels, key=float)
    levels.sort(key=lambda level: bool(NO_ANSWER.fullmatch(level)))  # no reference to compare with
    return levels[::-1] if len(levels) == 2 and _lead(*levels) < 0 else levels


def words_tell(first: str, second: str) -> bool:
    """Tell whether two levels show which of them is the 0, as no and yes or 1 and 2 do."""
    are_numbers = all(parse_number(level, ".") is not None for level in (first, second))
    return are_numbers or _lead(first, second) != 0


def _lead(first: str, second: str) -> int:
    """Return how much more the second level stands for a presence than the first."""
    a, b = (re.sub(r"(?<=\w)[\s_-]+", " ", level.casefold()) for level in (first, second))
    return _presence(b, a) - _presence(a, b)


def _presence(level: str, other: str) -> int:
    """A denial counts if it denies the other level. No-till is a treatment, but no drug is not."""
    bare = re.sub(r"^\d+\W+| (?:group|arm|condition)$", "", level)
    if denial := re.fullmatch(_DENIAL, bare):
        denied = set((denial[1] or denial[2] or "").split())
        return -int(denied <= {*other.split(), *_ANY_CARE})
    if level in (f"{prefix}{other}" for prefix in ("un", "non", "in", "no")):
        return -1
    return -1 if re.fullmatch(_ABSENCE, bare) else int(bool(re.fullmatch(_PRESENCE, bare)))


def level_named(wanted: str, levels: Sequence[str], name: str) -> str:
    """Find a level as it is spelled, or else as a number, or else in any case."""
    number = parse_number(wanted, ".")
    spelled = [level for level in levels if level == wanted]
    equal = [level for level in levels if number is not None and parse_number(level, ".") == number]
    alike = [level for level in levels if level.casefold() == wanted.casefold()]
    for found in (spelled, equal, alike):
        if len(found) == 1:
            return found[0]
    raise DataError(f"{show(name)} has no level {show(wanted)}; its levels are {show_list(levels)}")


def in_one_case(cells: Cells, reading: Reading) -> list[str | None]:
    """Return the level that each distinct cell stands for, or None for a gap.

    Yes and yes are one answer, but AA, Aa and aa are three genotypes, and ids may differ by case.
    """
    labels = cells.labels
    spellings = sorted(set(filter(None, labels)), reverse=True)
    folded = {label.casefold(): label for label in spellings}
    twins = [label for label in spellings if folded[label.casefold()] != label]
    are_genotypes = all(re.fullmatch(r"(?i)(?:(\w)/?\1)+", label) for label in spellings)
    if not twins or are_genotypes or len(folded) == 1 or len(spellings) > HUGE:
        return labels
    if len(folded) > 2 and not all(_is_word(label) for label in twins):
        if reading.is_categorical(cells.name) or 2 * len(spellings) > cells.counts.sum():
            return labels
        raise cells.refusal(
            twins[0],
            f"it holds {folded[twins[0].casefold()]!r} too; if they are one level, spell them "
            f"alike, and if not, pass {option('categorical', cells.name)}",
        )
    return [label and folded[label.casefold()] for label in labels]


def _is_word(label: str) -> bool:
    is_plain = label in (label.lower(), label.upper(), label.title(), label.capitalize())
    return is_plain and (len(label) > 2 or label.casefold() == "no")
