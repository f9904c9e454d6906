"""Essential graphs, strong edges and causal effect bounds for AMP chain graphs (Peña, 2018).

The names in `__all__` are the public API, which __init__.pyi lists. Each is imported on first use,
so that the command line starts fast and numpy is loaded only for data.
"""

import re
import sys
from importlib import import_module

__version__ = "0.1.0"

_STUB = __loader__.get_data(f"{__path__[0]}/__init__.pyi").decode()
_HOMES = {name: module for module, name in re.findall(r"(?m)^from (\S+) import (\w+)", _STUB)}
__all__ = sorted(_HOMES)

# A pickle names the module that defined its class. These held public classes in earlier releases.
for _former in (
    "causal.effects",
    "causal.learning",
    "equivalence.explanation",
    "equivalence.labelling",
    "moments",
):
    sys.modules[f"{__name__}.{_former}"] = sys.modules[__name__]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'cgstrong' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
