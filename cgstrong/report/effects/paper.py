"""The table of a paper and its methods paragraph, in LaTeX or in Markdown."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cgstrong.causal.conclusion import Conclusion
from cgstrong.formats import latex, markdown
from cgstrong.report.effects.analyses import Analysis, Contrast, Naming, analyses_of
from cgstrong.report.effects.methods import Methods, preparation
from cgstrong.report.effects.phrases import shared_and_own
from cgstrong.report.figures import interval_name
from cgstrong.support.errors import UsageError
from cgstrong.support.names import NodeNames
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words, printable

_MOST_LINES = 36  # of a table in LaTeX, which cannot go on to the next page
_LINE = 32  # letters of a first cell, before it wraps
_START = (
    r"% Compile this file, or \input it in a document. It needs no package.",
    r"\expandafter\ifx\csname @nodocument\endcsname\relax\def\cgstrongend{}\else",
    r"\documentclass{article}\usepackage[T1]{fontenc}",
    r"\def\cgstrongend{\end{document}}\begin{document}",
    r"\fi",
)


class _Row(NamedTuple):
    """A row in words. A heading has only its first cell."""

    cells: Sequence[str]
    is_main: bool = False


class Paper:
    """One table for the conclusions on some outcomes."""

    def __init__(self, results: Sequence[Conclusion], selected: Sequence[NodeNames]) -> None:
        """The `selected` nodes come as those that are constant, and those that vary."""
        first = results[0]
        if first.estimation is None:
            raise UsageError(f"a table of estimates needs {option('data')}")
        if any(one.comparisons is None for one in results):
            raise UsageError("a table of estimates needs `side_by_side=True` in the question")
        self._results, self._selected, self._how = results, selected, first.estimation
        self._labels = {
            name: label
            for one in results
            if one.estimation
            for name, label in one.estimation.variable_labels.items()
            if label != name
        }
        self._uses = Counter(self._labels.values())
        self._columns = "Analysis", "Estimate", interval_name(first.level), "Rows"

    def as_markdown(self, file: str | None) -> Iterator[str]:
        """Yield the lines, under the name of a `file` if there is one."""
        if file is not None:
            yield from (f"### {markdown.escaped(file)}", "")
        yield from (f"**{markdown.escaped(self._caption())}**", "")
        yield from (f"| {' | '.join(self._columns)} |", "|:---|---:|:---:|---:|")
        for cells, is_main in self._rows():
            name, *figures = markdown.escaped(cells[0]), *cells[1:]
            if not figures:
                name, figures = f"*{name}*", [""] * 3
            elif is_main:
                name, figures[0] = f"**{name}**", f"**{figures[0]}**"
            yield f"| {' | '.join([name, *figures])} |"
        for paragraph in self._paragraphs():
            yield from ("", markdown.escaped(paragraph))
        yield from () if file is None else [""]

    def as_latex(self, file: str | None) -> Iterator[str]:
        """Yield the lines. Only the result of a single input is a document of its own."""
        caption, rows, paragraphs = self._caption(), list(self._rows()), list(self._paragraphs())
        text = " ".join([caption, *(row.cells[0] for row in rows), *paragraphs])
        latex.note_fonts(text.split())
        yield from _START if file is None else [f"% {printable(file)}"]
        for number, page in enumerate(_pages(rows)):
            yield from (r"\begin{table}[!htbp]", r"\centering")
            yield rf"\caption{{{latex.escaped(caption)}{' (continued)' if number else ''}}}"
            yield r"\smallskip"
            yield r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}p{.45\linewidth}rcr@{}}"
            header = " & ".join(map(latex.escaped, self._columns))
            yield from (r"\hline", rf"{header} \\", r"\hline", *map(_latex_row, page), r"\hline")
            yield from (r"\end{tabular*}", r"\end{table}")
        for paragraph in paragraphs:
            yield from ("", latex.escaped(paragraph))
        yield r"\cgstrongend" if file is None else ""

    def _label(self, name: str) -> str:
        """Return what the table calls a column. A label may be a whole phrase, or not unique."""
        if name not in self._labels or self._uses[self._labels[name]] > 1:
            return self._label_and_name(name)
        return f"“{self._labels[name]}”"

    def _label_and_name(self, name: str) -> str:
        """The paragraph gives both, as some of its sentences have only the name."""
        return f"“{self._labels[name]}” ({name})" if name in self._labels else name

    def _question(self, name: Naming) -> str:
        first = self._results[0]
        is_one = not (first.treatments[1:] or self._results[1:])
        effect = ("direct effect" if first.direct else "effect") + ("" if is_one else "s")
        causes = in_words(map(name, first.treatments))
        outcomes = in_words(name(one.outcome or "") for one in self._results)
        return f"{effect} of {causes} on {outcomes}"

    def _caption(self) -> str:
        text = self._question(self._label)
        return text[0].upper() + text[1:]

    def _rows(self) -> Iterator[_Row]:
        for found in self._results:
            panels = analyses_of(found, self._label)
            for contrast, rows in panels.items():
                if heading := self._heading(found, contrast):
                    yield _Row([heading])
                for number, cells in enumerate(_in_words(rows)):
                    yield _Row(cells, is_main=not number)

    def _heading(self, found: Conclusion, contrast: Contrast) -> str:
        """Say what the caption leaves open: which treatment, levels and outcome."""
        x, level, reference = contrast
        parts = []
        if level is not None:
            parts.append(f"{self._label(x)}: {level} against {reference}")
        elif found.treatments[1:]:
            parts.append(f"Treatment: {self._label(x)}")
        outcome = self._label(found.outcome or "")
        if found.outcome_level is not None:
            parts.append(f"Outcome: the chance that {outcome} is {found.outcome_level}")
        elif self._results[1:]:
            parts.append(f"Outcome: {outcome}")
        return ". ".join(parts)

    def _paragraphs(self) -> Iterator[str]:
        """Yield what holds for all outcomes, and then a paragraph for each that has more."""
        name = self._label_and_name
        shared, own = shared_and_own(
            {
                found.outcome or "": list(Methods(found, name, self._selected).sentences())
                for found in self._results
            }
        )
        start = [f"We studied the {self._question(name)}.", *preparation(self._how)]
        if self._results[1:]:
            shared.append("The intervals are not corrected for the number of outcomes.")
        yield " ".join([*start, *shared, "The analysis was made with cgstrong."])
        for outcome, said in own.items():
            yield " ".join([f"For {self._label(outcome)}:", *said])


def _in_words(rows: Sequence[Analysis]) -> Iterator[Sequence[str]]:
    """Figures of one scale get the same decimals, so that they line up."""
    decimals = {row.scale: _decimals([r for r in rows if r.scale == row.scale]) for row in rows}
    for name, value, interval, samples, scale in rows:
        spec = ".1%" if scale == "share" else f",.{decimals[scale]}f"
        if not isinstance(value, str):
            ends = value if isinstance(value, tuple) else [value]
            value = " to ".join(format(end, spec) for end in ends)
        reach = " to ".join(format(end, spec) for end in interval or ())
        yield name, value, reach, f"{samples:,}" if samples else ""


def _decimals(rows: Sequence[Analysis]) -> int:
    """Give the largest figure three digits, and the reach of the shortest interval two."""

    def for_digits(size: float, digits: int) -> int:
        return digits - 1 - math.floor(math.log10(size)) if 0 < size < math.inf else 0

    values = [row.value for row in rows if not isinstance(row.value, str)]
    sizes = [abs(end) for one in values for end in (one if isinstance(one, tuple) else [one])]
    reaches = [(row.interval[1] - row.interval[0]) / 2 for row in rows if row.interval]
    return max(0, for_digits(max(sizes, default=0), 3), *(for_digits(r, 2) for r in reaches))


def _pages(rows: Sequence[_Row]) -> Iterator[list[_Row]]:
    """Cut a long table into several. Each repeats the heading that it goes on under."""
    page, heading, lines = list[_Row](), list[_Row](), 0
    for row in rows:
        is_heading = not row.cells[1:]
        height = 1 + len(row.cells[0]) // _LINE
        if page and lines + height + is_heading > _MOST_LINES:
            yield page
            page, lines = [] if is_heading else list(heading), 0
        heading = [row] if is_heading else heading
        page.append(row)
        lines += height
    yield page


def _latex_row(row: _Row) -> str:
    name = latex.escaped(row.cells[0])
    if not row.cells[1:]:
        return rf"\multicolumn{{4}}{{@{{}}p{{\linewidth}}@{{}}}}{{\textit{{{name}}}}} \\"
    figures = [latex.escaped(cell).replace("-", "$-$") for cell in row.cells[1:]]
    if row.is_main:
        name, figures[0] = rf"\textbf{{{name}}}", rf"\textbf{{{figures[0]}}}"
    return rf"\raggedright {' & '.join([name, *figures])} \\"
