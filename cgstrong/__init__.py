"""Essential graphs, strong edges and causal effect bounds for AMP chain graphs (Peña, 2018).

The names in `__all__` are the public API, which __init__.pyi lists. Each is imported on first use,
so that the command line starts fast and numpy is loaded only for data.
"""

import re
from importlib import import_module

from cgstrong.support import hooks

__version__ = "0.1.0"

_STUB = __loader__.get_data(f"{__path__[0]}/__init__.pyi").decode()
_HOMES = {name: module for module, name in re.findall(r"(?m)^from (\S+) import (\w+)", _STUB)}
__all__ = sorted(_HOMES)


def _on_first_call(module: str, name: str) -> object:
    return lambda *arguments: getattr(import_module(module), name)(*arguments)


hooks.text_of = _on_first_call("cgstrong.report.notebook", "text_of")
hooks.html_of = _on_first_call("cgstrong.report.notebook", "html_of")
hooks.frame_of = _on_first_call("cgstrong.report.notebook", "frame_of")
hooks.paper_of = _on_first_call("cgstrong.report.notebook", "paper_of")
hooks.converted_if_graph = _on_first_call("cgstrong.formats.conversion", "converted_if_graph")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'cgstrong' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
