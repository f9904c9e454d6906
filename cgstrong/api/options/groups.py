"""Each shared option, with its type, default, parser and help, in the group that it belongs to.

A function takes a group as `**options: Unpack[Group]`, and a command builds its flags from it.
The annotations are read at run time, so this module does not postpone them.
"""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypedDict, get_args

from cgstrong.api.options.kinds import (
    Option,
    choice,
    column,
    column_list,
    columns,
    conditions,
    count,
    definitions,
    factor,
    flag,
    levels_by_column,
    no_file,
    probability,
    real,
    real_number,
    repeated,
    two_columns_or_off,
    values_by_column,
)
from cgstrong.formats.document import MatrixLayout, Naming
from cgstrong.formats.reading import READERS
from cgstrong.graph import MixedGraph
from cgstrong.graph.knowledge import Knowledge
from cgstrong.support.choices import Among, Errors, Method
from cgstrong.support.clock import Progress
from cgstrong.support.names import Name, Names

# Text such as "a -> b", a file, a graph, or a list of edges or of (tail, head) pairs.
Edges = str | os.PathLike[str] | Knowledge | MixedGraph | Iterable[Any]
Decimal = Literal["point", "comma"]


class Stated(TypedDict, total=False):
    """What a user knows."""

    tier: Annotated[
        Iterable[Names] | None,
        repeated("The nodes of one step in time, earliest first; '*' is all the others.", "A,B"),
    ]
    require: Annotated[
        Edges | None,
        repeated("Edges that the graph has, as in 'a -> b', or a graph file.", "EDGES"),
    ]
    forbid: Annotated[
        Edges | None,
        repeated("Arrows that the graph lacks, as in 'a -> b', or a graph file.", "EDGES"),
    ]
    known: Annotated[
        Edges | None,
        repeated("A graph file of required edges, or Tetrad's knowledge file.", "FILE"),
    ]


class Facts(Stated, total=False):
    """That, and what experiments would show."""

    experiment: Annotated[
        Names | Iterable[Names] | None,
        repeated(
            "Add what setting X at random would show, if the drawing is true. X,Y sets both.", "X"
        ),
    ]


class Timed(TypedDict, total=False):
    """The clock of one call. The command line has one of its own."""

    time_limit: Annotated[
        float | None, Option("Seconds for the whole call; None or 0 for no limit.")
    ]
    progress: Annotated[Progress | None, Option("Called now and then with a line of text.")]


class StatedOptions(Stated, Timed, total=False):
    """What a question about two classes takes. An experiment would need one true drawing."""


class ClassOptions(Facts, Timed, total=False):
    """What every question about a class takes."""


class _Encoding(TypedDict, total=False):
    encoding: Annotated[str | None, Option("The input's encoding, if it is not UTF-8.", "NAME")]


class FileReading(_Encoding, total=False):
    """What a graph file leaves open."""

    input_format: Annotated[
        str | None, choice("The input's format, if it should not be detected.", tuple(READERS))
    ]
    matrix: Annotated[
        MatrixLayout | None,
        choice("Which way the arrows of an adjacency matrix run.", get_args(MatrixLayout)),
    ]
    names: Annotated[
        Naming, choice("Name the nodes by their ids or by their labels.", get_args(Naming), "auto")
    ]
    header: Annotated[bool | None, flag("Whether an arc table starts with a header.", None)]
    pick: Annotated[
        str | int | None, Option("Which of the graphs in a file, by name or number.", "NAME")
    ]
    chain: Annotated[bool, flag("Read -- in another tool's file as a chain graph's edge.")]
    bidirected_as_undirected: Annotated[
        bool, flag("Read two arrowheads as --, as Rgraphviz means them.")
    ]
    bidirected_as_hidden: Annotated[
        bool, flag('Read a <-> b as a latent node "a<->b" that causes both.')
    ]
    as_drawn: Annotated[bool, flag("Treat a learned graph as if you had drawn it.")]


class GraphReading(FileReading, total=False):
    """That, and how a chain graph is made of it."""

    pdag: Annotated[bool, flag("Read -- as 'direction unknown': first extend the input to a DAG.")]


class TimedReading(GraphReading, Timed, total=False):
    """All that `read` takes."""


class Converting(GraphReading, total=False):
    """The same for an object of another library."""

    nodes: Annotated[
        Iterable[Name] | None,
        Option("The names of a matrix's rows. By default a DataFrame's labels, or else 0, 1, ..."),
    ]


class Spelling(_Encoding, total=False):
    """How a file of data is written."""

    sheet: Annotated[
        str | int | None,
        Option("A workbook's sheet, by name or number.", "NAME", lambda value, _: str(value)),
    ]
    decimal: Annotated[
        Decimal | None,
        choice("The decimal mark of the numbers, if they do not show it.", get_args(Decimal)),
    ]


class _Samples(TypedDict, total=False):
    samples: Annotated[int | None, count("The number of rows behind a covariance.", "N", least=1)]


class CovarianceReading(Spelling, _Samples, total=False):
    """How to read a covariance."""


class TableReading(Spelling, total=False):
    """How to read the columns of a table."""

    categorical: Annotated[Names, columns("Read this column as categories.")]
    numeric: Annotated[Names, columns("Read this column as numbers, and never leave it out.")]
    reference: Annotated[
        Mapping[Any, Any] | Iterable[str] | None,
        repeated(
            "The level that counts as 0 in that column.", "COLUMN=LEVEL", levels_by_column, {}
        ),
    ]
    missing: Annotated[
        Mapping[Any, Any] | Names | None,
        repeated(
            "A value that means 'missing', such as -9: in every column, or in one.",
            "[COLUMN=]VALUE",
            values_by_column,
            {},
        ),
    ]
    comments: Annotated[
        bool | None, flag("Whether a row of data that starts with # is to be left out.", None)
    ]
    drop: Annotated[Names, columns("Leave this column out.")]
    derive: Annotated[
        Mapping[str, str] | str | Iterable[str] | None,
        repeated("Add a column, as in 'logwage=log(wage)'.", "NAME=EXPRESSION", definitions, {}),
    ]
    where: Annotated[
        str | Iterable[str] | None,
        repeated(
            """Use only these rows, as in 'age >= 18 and site != "b"'.""",
            "EXPRESSION",
            conditions,
            (),
        ),
    ]


class DataReading(TableReading, _Samples, total=False):
    """How to read data of either kind."""

    columns: Annotated[Names | None, repeated("Use only this column.", "NAME", column_list)]
    covariance: Annotated[
        bool, Option("The data are a covariance or correlation matrix.", None, no_file, bool, False)
    ]


class _Strict(TypedDict, total=False):
    strict: Annotated[
        bool, flag("Fail if there is a warning: with exit code 1, or in Python a DataError.")
    ]


class _Cluster(TypedDict, total=False):
    cluster: Annotated[
        Names | Literal[False] | None,
        repeated(
            "Rows that share a value in this column may be dependent. Can be given twice.",
            "COLUMN",
            two_columns_or_off,
        ),
    ]


class Fitting(DataReading, _Strict, _Cluster, total=False):
    """Data to check a graph against."""


class Testing(Fitting, total=False):
    """That, with intervals."""

    level: Annotated[float, real("The level of the confidence intervals.", "P", probability, 0.95)]


class IndependenceOptions(Testing, Timed, total=False):
    """All that `independences` takes."""


class Estimating(Testing, total=False):
    """Data, and how to estimate from them."""

    errors: Annotated[
        Errors | None,
        choice("Allow unequal variances (the default with rows), or do not.", get_args(Errors)),
    ]
    weights: Annotated[Name | None, column("A column of sampling weights.")]
    frequencies: Annotated[Name | None, column("Each row stands for as many as this column says.")]
    flexible: Annotated[
        bool | None,
        flag("Force the flexible model, or least squares. By default the rows choose.", None),
    ]
    among: Annotated[
        Among,
        choice("Whose effect: that of all rows, or of the treated ones.", get_args(Among), "all"),
    ]


class Intervening(Estimating, total=False):
    """That, for one treatment that is set to a value."""

    at: Annotated[
        float | None,
        real(
            "Add the outcome's mean and standard deviation, if the treatment is set to this value.",
            "VALUE",
            real_number,
        ),
    ]


class _Search(TypedDict, total=False):
    method: Annotated[
        Method | None,
        choice(
            "Search for the graph that fits best (the default), or test for independence.",
            get_args(Method),
        ),
    ]
    dag: Annotated[bool, flag("Allow no correlated noise: learn a CPDAG.")]
    penalty: Annotated[
        float,
        real("A factor on the cost of an edge. A higher one keeps fewer edges.", "F", factor, 1.0),
    ]
    seed: Annotated[int, count("For the search and the resamples.", "S", 0)]
    max_conditioning: Annotated[
        int | None, count("Use tests that condition on at most this many variables.", "N")
    ]
    jobs: Annotated[
        int,
        count(
            "Worker processes, 0 for one to a core. The output is the same for any number.", "N", 1
        ),
    ]


class Learning(_Search, total=False):
    """How to learn a graph."""

    alpha: Annotated[
        float | None,
        real(
            "Use tests, each at this level (default 0.01). A higher one keeps more edges.",
            "A",
            probability,
        ),
    ]


class LearnOptions(Stated, _Search, DataReading, _Cluster, _Strict, Timed, total=False):
    """All that `learn` takes, but `alpha`, which it also takes by position."""

    bootstrap: Annotated[
        int | None,
        count(
            "Learn again on this many resamples, and give each edge its support. "
            "By default 20, if a table of up to 50 columns fails the check of the model.",
            "N",
        ),
    ]


class Splitting(Estimating, total=False):
    """That, for subgroups too."""

    by: Annotated[Name | None, column("Also give the effect within each level of this column.")]


class Relearning(Learning, total=False):
    """How to add the doubt about a graph to an interval."""

    relearn: Annotated[
        int | None,
        count(
            "Learn the graph again on this many resamples, and add that doubt to the interval. "
            "By default 20 for a learned graph; 0 takes the graph as given.",
            "N",
        ),
    ]


class IdentifyOptions(ClassOptions, Splitting, Relearning, total=False):
    """All that `identify` takes."""

    instrument: Annotated[
        Names, repeated("Use just this instrument, or these.", "Z", column_list, ())
    ]


class BoundsOptions(ClassOptions, Intervening, Relearning, total=False):
    """All that bounds take."""


class FitOptions(Fitting, Timed, total=False):
    """All that `fit` takes."""
