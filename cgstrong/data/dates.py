"""Dates, whether a file declares them or only spells them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from cgstrong.data.variables import Matrix

_TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M| ?Z| ?UTC|[-+]\d\d:?\d\d)?)?"
_YEAR_FIRST = r"\d{4}[-/]\d\d?(?:[-/]\d\d?)?"
_YEAR_LAST = r"\d\d?(?:/\d\d?/(?:\d\d)?|[-.]\d\d?[-.]\d\d)\d\d"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NAMED = rf"\d\d?[- ]?{_MONTH}[- ]?\d{{4}}|{_MONTH} (?:\d\d?,? )?\d{{4}}"
_DATE = re.compile(rf"(?:{_YEAR_FIRST}|{_YEAR_LAST}|{_NAMED}){_TIME}")
_PERIODS = (
    re.compile(r"(?i)(?P<year>\d{4})[- ]?[qmw](?P<part>\d\d?)"),
    re.compile(r"(?i)[qmw]?(?P<part>\d\d?)[-/ ](?P<year>\d{4})"),
)


class Days(NamedTuple):
    """Days since 1970, and whether they would differ if day and month were the other way round."""

    days: Matrix
    is_doubtful: bool = False


def as_days(cells: Sequence[object]) -> Days | None:
    """Read some cells as dates, or return None if any is none."""
    if not all(isinstance(cell, date) or _DATE.fullmatch(str(cell)) for cell in cells):
        return None
    texts = pd.Series(list(map(str, cells)))
    if not texts.str.match(_YEAR_LAST).any():
        return _parsed(texts, "ISO8601") or _parsed(texts, "mixed")
    # One order of day and month must fit the whole column.
    swapped = texts.str.replace(r"^(\d\d?)(\D)(\d\d?)(?=\D)", r"\3\2\1", regex=True)
    fitting = [t for t in (texts, swapped) if not t.str.match(r"(?:1[3-9]|[23]\d)\D").any()]
    found = _parsed(fitting[0], "mixed") if fitting else None
    return found and found._replace(is_doubtful=len(fitting) == 2 and not texts.equals(swapped))


def as_periods(cells: Sequence[str]) -> Days | None:
    """Put cells such as 1990Q1, 2020-W05 or Jan-10 in order. Only the order of the days holds."""
    texts = pd.Series(cells)
    for pattern in _PERIODS:
        if all(map(pattern.fullmatch, cells)):
            found = texts.str.extract(pattern).astype(float)
            return Days(((found.year - 1970) * 365 + found.part).to_numpy())
    return _parsed(texts, "%b-%y")


def days_of(dates: pd.Series[Any]) -> Matrix:
    """Return dates as days since 1970, or spans of time as days."""
    if dates.dtype.kind == "M":
        dates = pd.to_datetime(dates, utc=True) - pd.Timestamp(0, tz="UTC").as_unit("s")
    days: Matrix = dates.dt.total_seconds().to_numpy(float) / 86_400
    return days


def _parsed(texts: pd.Series[str], style: str) -> Days | None:
    try:
        return Days(days_of(pd.to_datetime(texts, format=style, utc=True)))
    except ValueError:
        return None
