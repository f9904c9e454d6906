"""Generate the parts of the documents that come from the program. `make docs` runs this."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

from cgstrong.cli.main import COMMANDS, main

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "docs" / "commands.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def reference():
    sections = ["# Commands\n\nThis page is generated from `--help` by `make docs`.\n"]
    for words in [(), *((name,) for name in COMMANDS)]:
        shown = CliRunner().invoke(
            main, [*words, "--help"], prog_name="cgstrong", terminal_width=100
        )
        sections.append(f"## {' '.join(('cgstrong', *words))}\n\n```text\n{shown.stdout}```\n")
    return "\n".join(sections)


def shell(command, folder):
    """Run a line as a reader would, in a folder that has the sample graphs."""
    if not Path(folder, "sample_graphs").exists():
        shutil.copytree(ROOT / "sample_graphs", Path(folder, "sample_graphs"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["sh", "-c", command],
        cwd=folder,
        env={**os.environ, "PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )


def with_real_output(page):
    """Return a page with each `console` example followed by what it prints now."""
    with tempfile.TemporaryDirectory() as folder:

        def rerun(block):
            commands = re.findall(r"(?m)^\$ (.*)", block[0])
            shown = "".join(f"$ {line}\n{shell(line, folder).stdout}" for line in commands)
            return f"```console\n{shown}```"

        return re.sub(r"(?s)```console\n.*?```", rerun, page.read_text("utf-8"))


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
    for page in PAGES:
        page.write_text(with_real_output(page), "utf-8")
