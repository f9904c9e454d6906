"""Whether the rows can support an estimate: each group needs enough units, and like ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice

import numpy as np

from cgstrong.data.numbers import number_text
from cgstrong.data.options import TIME_NAME
from cgstrong.data.sampling import effective_size
from cgstrong.data.table import Table, few_values
from cgstrong.data.variables import Variable
from cgstrong.estimation.least_squares import weights_of
from cgstrong.estimation.overlap import Arm, Chances
from cgstrong.estimation.results import EstimateOptions, Overlap
from cgstrong.estimation.treated import AmongTreated, Model
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import Suggestion, suggestion
from cgstrong.support.wording import listed, plural, show

MANY_GROUPS = 20  # a category with fewer levels is a trait, and hardly a sample of subjects
_UNIT_LEVELS = 10  # but if the treated are in just a few of so many, those are its units
_FEW_ROWS, FEW_UNITS = 10, 5  # in one group; with fewer, a 95% interval holds about 90%
_MANY_UNMATCHED = 0.1  # of their weight; small levels leave a few unmatched even in a trial
_MOST_ARMS = 10  # levels of a treatment, each of which takes a model of its chance
ANY_AMOUNT = "So the estimate depends on the shape of the model, and could be off by any amount."
KEEP_ROWS = "Keep only the rows where the treatment varies."


def robust_errors(passed: EstimateOptions) -> dict[str, str]:
    """Return the option that clusters and curves need, if classical errors were `passed`."""
    return {"errors": "robust"} if passed.errors == "classical" else {}


def suited(text: str, passed: EstimateOptions, **options: object) -> Suggestion:
    """Suggest a model with curves, with whatever else it needs beside the options `passed`."""
    step = suggestion(text, **options, **robust_errors(passed))
    return step if passed.at is None else step._replace(in_place_of="at")


def arms_of(rows: Table, x: Variable) -> dict[str, Arm]:
    """Return the rows at each level of a treatment. A number of over two values has no levels."""
    column = rows.column(x.name)
    values = few_values(column, len(x.levels) or 2) or ()
    levels = x.levels or map(number_text, values)
    return {f"{show(x.name)} = {show(level)}": column == v for level, v in zip(levels, values)}


class Support:
    """The groups that the treatments of a model make."""

    def __init__(self, model: Model, passed: EstimateOptions) -> None:
        self._model, self._passed = model, passed
        self._among_treated = isinstance(model, AmongTreated)
        self._arms = {x.name: arms_of(model.rows, x) for x in model.treatments}
        # In a panel, the subjects that are never treated do not enter a regression at all.
        self._is_panel = any(len(variable.levels) >= MANY_GROUPS for variable in model.given)

    @cached_property
    def _chances(self) -> dict[str, Chances]:
        """For two values, the chance of the second tells that of the first."""
        rows, given = self._model.rows, self._model.given
        if not given or (self._is_panel and not self._among_treated):
            return {}
        kept = np.arange(rows.size)
        if isinstance(self._model, AmongTreated) and self._model.unmatched:  # those are told apart
            rows = rows.take(kept := np.flatnonzero(self._model.is_shared))
        each = [list(arms.items()) for arms in self._arms.values() if len(arms) <= _MOST_ARMS]
        return {
            label: Chances(rows, given, arm[kept])
            for arms in each
            for label, arm in arms[len(arms) == 2 :]
        }

    def overlap(self) -> Overlap | None:
        """Return the overlap of one treatment of two values."""
        is_pair = [len(arms) for arms in self._arms.values()] == [2]
        return next(
            (one.overlap(self._among_treated) for one in self._chances.values() if is_pair), None
        )

    def are_apart(self) -> bool:
        """Tell whether overlap is too poor for a model of all rows, whatever is asked for."""
        return any(
            one.lack(side).is_poor for one in self._chances.values() for side in (True, False)
        )

    def warnings(self) -> list[Caveat]:
        """Return the first warning of each check."""
        checks = (
            chain(self._heavy_rows(), self._few_units()),
            self._poor_overlap(),
            self._unmatched(),
        )
        return [caveat for check in checks for caveat in islice(check, 1)]

    def _heavy_rows(self) -> Iterator[Caveat]:
        weights, name = self._model.rows.weights, self._passed.weights
        if weights is None or not name:
            return
        arms = (one for own in self._arms.values() for one in own.items())
        for label, arm in (*arms, ("", np.ones(len(weights), dtype=bool))):
            if (count := effective_size(weights[arm])) < min(_FEW_ROWS, arm.sum() / 3):
                which = f"{plural(int(arm.sum()), 'row')}" + f" with {label}" * bool(label)
                yield Caveat(
                    "few_units",
                    (name,),
                    f"The effect rests on very few units: weighted by {show(name)}, the {which} "
                    f"count as {count:.0f}. So the interval may be far too narrow.",
                )

    def _few_units(self) -> Iterator[Caveat]:
        rows = self._model.rows
        panel = (v.name for v in self._model.given if len(v.levels) >= _UNIT_LEVELS)
        kinds = [
            (name, "value", rows.column(name).astype(np.intp), FEW_UNITS)
            for name in panel
            if not TIME_NAME.fullmatch(name)
        ]
        kinds += [("", "cluster", rows.clusters, FEW_UNITS)] if rows.clusters is not None else []
        arms = [(x, *one) for x, own in self._arms.items() for one in own.items()]
        for name, noun, groups, few in (*kinds, ("", "row", np.arange(rows.size), _FEW_ROWS)):
            total = np.count_nonzero(np.bincount(groups))
            for x, label, arm in arms:
                count = int(np.count_nonzero(np.bincount(groups, arm)))
                if count < min(few, total / (len(self._arms[x]) + 1)):
                    some = plural(count, noun) + f" of {show(name)}" * bool(name)
                    yield Caveat(
                        "few_units",
                        (x, name) if name else (x,),
                        f"The effect rests on very few units: {label} occurs in only {some}, out "
                        f"of {total:,}. Whatever else is special about them counts as an effect, "
                        "so the interval may be far too narrow.",
                    )

    def _poor_overlap(self) -> Iterator[Caveat]:
        for arms in self._arms.values():
            labels = list(arms)
            for label in (label for label in labels if label in self._chances):
                sides = {True: label, **({False: labels[0]} if len(labels) == 2 else {})}
                yield from self._lacking(self._chances[label], sides)

    def _unmatched(self) -> Iterator[Caveat]:
        model = self._model
        if isinstance(model, AmongTreated) and model.unmatched:
            count = plural(sum(model.unmatched.values()), "treated row")
            text = (
                f"no untreated row has the same {listed(model.unmatched)} as {count}, so the "
                "effect is that among the other treated rows"
            )
            treated = weights_of(model.rows) * (model.causes[0] > model.causes.min())
            if treated @ ~model.is_shared > _MANY_UNMATCHED * treated.sum():
                yield Caveat("overlap", tuple(model.unmatched), f"N{text[1:]}.")
            else:
                warn(text)

    def _lacking(self, chances: Chances, sides: dict[bool, str]) -> Iterator[Caveat]:
        among = self._among_treated
        lacks = {side: chances.lack(side, among) for side in ([False] if among else sides)}
        side = max(lacks, key=lambda side: (lacks[side].is_poor, lacks[side].share))
        if not lacks[side].is_poor:
            return
        whose, count = "treated rows" if among else "rows", chances.counts[side]
        finding = (
            f"Given {listed(chances.causes)}, {lacks[side].share:.0%} of the {whose} have almost "
            f"no chance of {sides[side]}."
        )
        if lacks[side].effective < count / 2:
            finding += (
                f" Weighted to stand for all {whose}, the {count:,} with that value count as "
                f"{lacks[side].effective:,.0f}."
            )
        step = suggestion(KEEP_ROWS)
        if len(sides) == 2 and len(self._arms) == 1 and not chances.lack(False, True).is_poor:
            text = "The treated do have untreated rows like them. For the effect among them, pass"
            step = suited(text, self._passed, among="treated")
        yield advised("overlap", chances.causes, f"{finding} {ANY_AMOUNT}", step)
