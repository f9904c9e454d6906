"""Generate the parts of the documents that come from the program. `make docs` runs this."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from base64 import b64decode
from pathlib import Path

import click
from click.testing import CliRunner

from cgstrong.cli.command import SHARED
from cgstrong.cli.main import COMMANDS, main
from tests.browser import chromium, resize

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "docs" / "commands.md"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
OLD_PANDAS = "ignore::RuntimeWarning:pandas.core.indexes.base"  # when causaldata loads a table


def reference():
    def block(heading, text):
        return f"## {heading}\n\n```text\n{text}```\n"

    def shown(*words):
        result = CliRunner().invoke(
            main, [*words, "--help"], prog_name="cgstrong", terminal_width=100
        )
        return result.stdout

    sections = ["# Commands\n\nThis page is generated from `--help` by `make docs`.\n"]
    sections.append(block("cgstrong", shown()))
    shared = {heading: {} for heading in SHARED}
    for name in COMMANDS:
        command = main.get_command(None, name)
        own = re.split(f"\n(?:{'|'.join(SHARED)}):\n", shown(name))[0]
        groups = dict(command.option_groups(click.Context(command)))
        names = []
        for heading in filter(groups.get, SHARED):
            shared[heading].update(groups[heading])
            names += [f"`{re.search('--[a-z-]+', usage)[0]}`" for usage, _ in groups[heading]]
        also = textwrap.fill(
            f"[Shared options](#shared-options): {', '.join(names)}.", 100, break_on_hyphens=False
        )
        sections.append(f"{block(f'cgstrong {name}', own)}\n{also}\n")
    formatter = click.HelpFormatter(width=100)
    for heading, records in shared.items():
        with formatter.section(heading):
            formatter.write_dl(list(records.items()))
    return "\n".join([*sections, block("Shared options", formatter.getvalue())])


def shell(command, folder):
    """Run a line as a reader would, in a folder that has the sample graphs."""
    if not Path(folder, "sample_graphs").exists():
        shutil.copytree(ROOT / "sample_graphs", Path(folder, "sample_graphs"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["sh", "-c", command],
        cwd=folder,
        env={**os.environ, "PATH": path, "PYTHONWARNINGS": OLD_PANDAS},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )


def with_real_output(page, folder):
    """Return a page with each `console` example followed by what it prints now in a folder."""

    def rerun(block):
        commands = re.findall(r"(?m)^\$ (.*)", block[0])
        shown = "".join(f"$ {line}\n{shell(line, folder).stdout}" for line in commands)
        return f"```console\n{shown}```"

    return re.sub(r"(?s)```console\n.*?```", rerun, page.read_text("utf-8"))


def draw_figure():
    """Run the worked analysis as far as its picture."""
    page = (ROOT / "docs" / "analysis.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for command in re.findall(r"\$ (cgstrong learn .*)|`(cgstrong strong .*?)`", page):
            shell("".join(command), folder).check_returncode()
        shutil.copy(Path(folder, "graph.svg"), ROOT / "docs" / "pictures" / "learned.svg")


def draw_screenshot():
    """Show the README's page, with the edge chosen that the README explains."""
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        shell("cgstrong strong sample_graphs/asthma.dot -o report.html", folder)
        resize(browser, 1140, 760)
        browser.get(Path(folder, "report.html").as_uri())
        browser.execute_script(
            'choose({edge: edges.find((edge) => spelled(edge) === "smog → asthma")})'
        )
        bottom = browser.find_element("id", "filtering").rect["y"]
        clip = {"x": 0, "y": 0, "width": 1140, "height": bottom, "scale": 1}
        taken = browser.execute_cdp_cmd(
            "Page.captureScreenshot", {"clip": clip, "captureBeyondViewport": True}
        )
    (ROOT / "docs" / "report.png").write_bytes(b64decode(taken["data"]))


if __name__ == "__main__":
    draw_figure()
    draw_screenshot()
    REFERENCE.write_text(reference(), "utf-8")
    for page in PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            page.write_text(with_real_output(page, scratch), "utf-8")
