"""The library's messages name parameters. On the command line they should name flags."""

from __future__ import annotations

import re
import shlex

# The flags that are not spelled as their parameters are.
_IRREGULAR = {
    "format": "-f",
    "columns": "--column",
    "drop": "--drop-column",
    "read_covariance": "--covariance",
    "x": "-x",
    "y": "-y",
}
_REGULAR = {
    "bidirected_as_undirected",
    "as_drawn",
    "at",
    "direct",
    "selected",
    "experiment",
    "forbid",
    "require",
    "tier",
    "covariance",
    "data",
    "cluster",
    "errors",
    "flexible",
    "weights",
    "given",
    "latent",
    "loose",
    "reference",
    "members",
    "seed",
    "test",
    "bootstrap",
    "categorical",
    "decimal",
    "dag",
    "method",
    "numeric",
    "relearn",
    "samples",
    "sheet",
    "encoding",
    "header",
    "input_format",
    "jobs",
    "known",
    "alpha",
    "penalty",
    "matrix",
    "max_conditioning",
    "names",
    "pdag",
    "pick",
}


def with_flags(message: str) -> str:
    """Respell each parameter that stands in backticks, and drop what is for Python alone.

    >>> with_flags("pass `header=False`, `matrix='causal-learn'` or `encoding`; see `learn`")
    'pass --no-header, --matrix causal-learn or --encoding; see `learn`'
    """
    message = message.partition("; in Python, ")[0]
    return re.sub(r"`(\w+)(?:=([^`]+))?`", _flag, message) if "`" in message else message


def _flag(mention: re.Match[str]) -> str:
    name, value = mention.groups()
    if name not in _REGULAR and name not in _IRREGULAR:
        return mention[0]
    flag = _IRREGULAR.get(name, "--" + name.replace("_", "-"))
    if value == "False":
        return flag.replace("--", "--no-")
    return flag if value in (None, "True") else flag + " " + shlex.quote(value.strip("[]'"))
