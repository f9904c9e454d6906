"""The labels that Stata and SPSS files give to the values of a column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, label_text
from cgstrong.data.doubts import gap_or_number, is_code_like
from cgstrong.data.identifiers import as_floats
from cgstrong.data.levels import NO_ANSWER, in_order, words_tell
from cgstrong.data.options import Reading
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list

_TAKEN = "(?im)^(?:accept|consent|complet|receiv|attend|took|given|agreed)"


def labelled(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Read a column by its labels if each of its values has one, and else by its values.

    A value whose label says that there is no answer is a gap.
    """
    frame = frame.copy(deep=False)
    for name, labels in reading.value_labels.items():
        if not labels or name not in frame:
            continue
        values = sorted(value for value in frame[name].dropna().unique() if value != "")
        found = {value: labels[value] for value in values if labels.get(value)}
        is_kept = reading.is_categorical(name) and len(found) == len(values)
        gaps = [] if is_kept else [v for v, label in found.items() if NO_ANSWER.fullmatch(label)]
        if re.search(_TAKEN, "\n".join(found.values())):  # then to refuse is an answer
            gaps = [v for v in gaps if _is_code(v) or not re.match("(?i)refus", found[v])]
        is_used = name not in reading.beside and name not in reading.witnesses
        if gaps:
            frame[name] = frame[name].mask(frame[name].isin(gaps))
            values = [value for value in values if value not in gaps]
            said = show_list(found.pop(value) for value in gaps)
            if is_used:
                warn(f"read the values labelled {said} as missing in {show(name)}")
        if name in reading.numeric:
            if len(found) == len(values) and frame[name].dtype.kind in "iuf":
                refuse_off_the_scale(name, found)
            continue
        pair = {value: found.get(value, label_text(value)) for value in values[:3]}
        if len(pair) == 2 and found and in_order(list(pair.values())) != list(pair.values()):
            # One label of two, such as Yes on the lower value, may tell that they are turned.
            found = pair if words_tell(*pair.values()) else found
        if len(found) == len(values):
            frame[name] = _category(frame[name], _distinct(found))
        elif is_used and frame[name].dtype.kind in "iuf" and not reading.is_categorical(name):
            _refuse_doubtful(name, as_floats(frame[name]), found)
    return frame


def _is_code(value: object) -> bool:
    return not isinstance(value, str) and is_code_like(float(str(value)))


def _category(column: pd.Series[Any], levels: Mapping[Any, str]) -> pd.Categorical:
    """Levels go by their codes. Of two, 1 and 2 do not tell which is the 0, but the words may."""
    order, is_ordered = list(levels.values()), True
    if len(order) == 2 and (words_tell(*order) or list(levels) != [0, 1]):
        is_ordered = words_tell(*order)
        order = in_order(order) if is_ordered else order
    return pd.Categorical(column.map(levels), order, is_ordered)


def refuse_off_the_scale(name: str, labels: Mapping[Any, str]) -> None:
    """After the points 1 to 5 of a scale, an 8 is no answer, whatever its label's language."""
    scale = [value for value in labels if not is_code_like(value)]
    for value in labels if scale[1:] and np.ptp(scale) == len(scale) - 1 else ():
        between = range(int(min(value, *scale)), int(max(value, *scale)))
        if len(between) > len(labels) or not labels.keys() >= set(between):
            raise DataError(
                f"the value {label_text(value)} of {show(name)}, {show(labels[value])}, is off its "
                f"scale; pass {option('missing', f'{name}={label_text(value)}')}"
            )


def _refuse_doubtful(name: str, values: Any, labels: Mapping[Any, str]) -> None:
    """Labels may name the ends of a scale, or a top such as "90 or more". Others may mean a gap."""
    distinct = np.unique(values[~np.isnan(values)])
    is_scale = len(distinct) <= FEW_LEVELS and (np.diff(distinct) == 1).all()
    for value, label in labels.items():
        rest = distinct[distinct != value]
        is_far = abs(rest - value).min() > np.ptp(rest)
        if (is_code_like(value) or is_far) and not (is_scale or label_text(value) in label):
            raise gap_or_number(name, [value], values, None, f"with the label {show(label)}")


def _distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Two values that share a label stay two levels."""
    uses = Counter(label.strip() for label in labels.values())
    return {
        value: label if uses[label.strip()] == 1 else f"{label} ({label_text(value)})"
        for value, label in labels.items()
    }
