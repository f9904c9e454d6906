"""Split CSV, TSV or aligned text into rows of cells. Graph files and data both use this."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from cgstrong.data.numbers import MISSING
from cgstrong.support import limits
from cgstrong.support.errors import FormatError
from cgstrong.support.lines import numbered_lines

SPACES = " "  # as a delimiter: any run of blanks
# The delimiter is guessed from this many lines. A rough choice: enough to outvote a title, and
# quick.
_SAMPLE_LINES = 60
_BARE_NA = r"(?<![^\s,;|])(?:NA|<NA>)(?![^\s,;|])"
_QUOTED_CELL = r'"(?<![^\s,;|]")[^"]*(?:""[^"]*)*"(?![^\s,;|])'
_NUMBER = re.compile(r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_NO_ROW = re.compile(r'"?sep=.?"?\s*|[-|: ]*\|[-|: ]*--[-|: ]*\s*')  # Excel's, and a Markdown rule
FORMULA = "'*[-=+@\t\r]"  # what a spreadsheet would run, unless it stands behind an apostrophe


class Row(NamedTuple):
    """The trimmed cells that start on one line."""

    line: int
    cells: list[str]
    has_na: bool = False  # whether NA stands without quotes, as R writes a missing value
    further_lines: int = 0  # over which a quoted cell runs on

    def filled(self) -> int:
        """Count the cells that are not empty."""
        return len(self.cells) - self.cells.count("")


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, with a decimal point or a decimal comma."""
    # The largest float has 309 digits, so 400 characters are ample. Longer text is not matched.
    return len(cell) < 400 and _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    """Read a cell that `is_number`."""
    return float(cell.replace(",", ".").replace("−", "-"))


def is_zero(cell: str) -> bool:
    """Tell whether a cell is the number 0, however it is spelled."""
    return is_number(cell) and not to_number(cell)


def unescaped(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    return cell[1:] if cell.startswith("'") and re.match(FORMULA, cell) else cell


def is_counting(cells: Sequence[str]) -> bool:
    """Tell whether cells count up from 0 or 1, as row numbers do."""
    first = 0 if cells[:1] == ["0"] else 1
    return all(cell == str(number) for number, cell in enumerate(cells, first))


def find_delimiter(lines: Iterable[str]) -> str:
    """Return the delimiter that cuts the most lines into one number of cells."""
    sample = list(islice(lines, _SAMPLE_LINES))
    if sample and (declared := re.fullmatch(r'"?sep=([^"])"?\s*', sample[0])):
        return declared[1]
    sample = [re.sub('"[^"]*"', "x", line) for line in sample if not line.lstrip().startswith("#")]

    def agreement(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) + 1 for line in sample)
        return max((count for width, count in widths.items() if width > 1), default=0)

    # Of equals the first wins: commas in a file with semicolons are decimal commas.
    best = max("\t;,|", key=agreement)
    if 2 * agreement(best) < max(len(sample), 1):
        return SPACES
    aligned = len({len(line.split()) for line in sample}) == 1  # with tabs here and blanks there
    return SPACES if best == "\t" and aligned and agreement(best) < len(sample) else best


def is_remark(line: str, delimiter: str, width: int | None) -> bool:
    """Tell whether a line is no row. If a row has `width` cells, one may start with a label, as #1.

    A first cell that is just # heads row numbers, and #N/A is a spreadsheet's error value.
    """
    if not line.startswith("#"):
        return bool(_NO_ROW.fullmatch(line))
    cells = _joined(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)), delimiter)
    if cells[0].strip().casefold() in MISSING or (cells[0] == "#" and cells[1:] and not width):
        return False
    if width and cells[1:] and cells[-1].endswith("\n"):  # a quoted cell goes on in the next line
        return False
    return not width or len(cells) < width or any(cells[width:]) or not any(cells[1:])


def _joined(cells: list[str], delimiter: str) -> list[str]:
    """Between blanks, the # before a row is no cell of its own."""
    return (
        [" ".join(cells[:2]), *cells[2:]] if delimiter == SPACES and cells[:1] == ["#"] else cells
    )


def split_rows(
    lines: Iterable[str], delimiter: str, first_line: int = 1, width: int | None = None
) -> Iterator[Row]:
    """Yield the rows that hold anything, but not remarks. `lines` keep their ends."""
    start = first_line  # of the row that is being read

    def without_remarks() -> Iterator[str]:
        for number, line in enumerate(lines, first_line):
            if delimiter == SPACES:
                line = line.replace("\t", " ").strip() + "\n"
            yield "\n" if number == start and is_remark(line, delimiter, width) else line

    reader = csv.reader(without_remarks(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            end = first_line + reader.line_num - 1
            if end > start:
                _check_quote(cells, delimiter, start)
            if any(cells := [cell.strip() for cell in _joined(cells, delimiter)]):
                yield Row(start, cells, False, end - start)
            start = end + 1
    except csv.Error as error:
        raise FormatError(f"cannot read this row: {error}", line=start) from None


def is_footer(row: Row) -> bool:
    """Tell whether a row at the end of a table holds only some words, such as its source."""
    if re.match(r"(?i)(?:sources?|notes?): ", row.cells[0]):
        return True
    return row.filled() == 1 and bool(re.search(r"[^\W\d]:? \w| [^\W\d]", row.cells[0]))


def usual_width(rows: Sequence[Row]) -> int:
    """Return the number of cells that most rows have, and of equals that of the last."""
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def _check_quote(cells: list[str], delimiter: str, start: int) -> None:
    """A quote is a stray one if the lines after it are rows: as long, with numbers in place."""
    joined = delimiter.join(
        cell if "\n" in cell else cell.replace(delimiter, "x") for cell in cells
    )
    first, *others = (line.split(delimiter) for line in joined.split("\n"))
    places = [at for at, cell in enumerate(first) if is_number(cell.strip())]
    for line in (line for line in others if len(line) == len(first) >= max(2, len(cells))):
        found = [cell for at in places if (cell := line[at].strip()) not in ("", "NA")]
        if not places or (found and all(map(is_number, found))):
            raise FormatError("a quote is not closed on this line", line=start)


def without_quoted(text: str) -> str:
    """Overwrite each quoted cell, line ends too, so that what it holds decides nothing."""
    return re.sub(_QUOTED_CELL, lambda cell: "x" * len(cell[0]), text)


def read_table(text: str) -> list[Row]:
    """Return all rows of a table, less the columns at its sides that are empty throughout."""
    limits.check_count(text.count("\n"), "rows")
    if ",]" in text:  # R prints [1,] before each row of a matrix, and [,1] above each column
        text = re.sub(r"(?m)^ *\[\d+,\] |^(?: *\[,\d+\])+ *$", "", text)
    if "}" in text:  # networkx ends each row with a dictionary
        text = re.sub(
            r"(?m)[ \t,;]\{(?:'[^\n{}]*(?:\{[^\n{}]*\}[^\n{}]*)*)?\}[ \t]*$", _kind_cell, text
        )
    delimiter = find_delimiter(line for _, line in numbered_lines(text))
    if delimiter == SPACES:
        text = re.sub(r'(?m)[ \t]#[ \t][^"\n]*$', "", text)
    lines = re.finditer(".*\n|.+", text)
    rows = list(split_rows((line[0] for line in lines), delimiter))
    if not rows:
        raise FormatError("the file has only blank lines and comments")
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    right = max(
        len(row.cells) - next(at for at, cell in enumerate(reversed(row.cells)) if cell)
        for row in rows
    )
    with_na = set()
    if "NA" in text:
        with_na = {at for at, line in numbered_lines(text) if re.search(_BARE_NA, line)}
    return [Row(row.line, row.cells[left:right], row.line in with_na) for row in rows]


def _kind_cell(dictionary: re.Match[str]) -> str:
    """Keep of a networkx dictionary only what it says of the edge's kind."""
    if kind := re.search(r"'(?:kind|dir)': '(\w+)'", dictionary[0]):
        return dictionary[0][0] + kind[1]
    return dictionary[0][0] + "undirected" if "'directed': False" in dictionary[0] else ""
