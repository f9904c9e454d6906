"""Print the tables of docs/performance.md: all of them, or those named as arguments."""

import os
import platform
import re
import sys
import tempfile
import warnings
from importlib.metadata import version
from pathlib import Path

warnings.simplefilter("ignore")  # the peers warn as they are imported

from benchmarks import (  # noqa: E402
    data,
    default,
    estimates,
    experiments,
    graph_tests,
    graphs,
    instruments,
    learning,
    networks,
    real,
    subgroups,
)

SECTIONS = {
    "peers": graphs.peers,
    "baselines": graphs.baselines,
    "scaling": graphs.scaling,
    "commands": graphs.other_commands,
    "diff": graphs.changes,
    "mixtures": graphs.mixtures,
    "networks": networks.whole_class,
    "experiments": experiments.plans,
    "data": data.million_rows,
    "studies": default.studies,
    "hard": default.hard_studies,
    "doubtful": default.doubtful_studies,
    "acic": default.acic,
    "intervals": estimates.intervals,
    "subgroups": subgroups.coverage,
    "departures": estimates.departures,
    "instruments": instruments.tables,
    "accuracy": learning.accuracy,
    "coverage": learning.coverage,
    "support": learning.support,
    "width": learning.width,
    "warnings": real.false_warnings,
    "real": real.arrows,
    "fit": graph_tests.tables,
    "alarm": learning.alarm,
}
PEERS = (
    "graphical-models",
    "pgmpy",
    "causal-learn",
    "flopsearch",
    "andrey-core",
    "cliquepicking",
    "ciflypy",
    "DoubleML",
    "scikit-learn",
    "pygraphviz",
    "numpy",
    "click",
)


def hardware() -> str:
    """Describe the machine and the versions."""
    cpus = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpus.read_text()) if cpus.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}.\n"
        + ", ".join(f"{name} {version(name)}" for name in PEERS)
        + "."
    )


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"no section is named {unknown.pop()}; they are {', '.join(SECTIONS)}")
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or SECTIONS:
            SECTIONS[name](Path(folder))
