import re
import subprocess
import sys

import pytest

import cgstrong
from cgstrong.cli.main import COMMANDS, main
from tests.documents import PAGES, REFERENCE, ROOT, reference, shell, with_real_output
from tests.formats.graphs.test_publishing import HAS_LATEX

STUDIES = ROOT / "docs" / "studies.md"


@pytest.mark.parametrize("page", sorted({*PAGES} - {STUDIES}), ids=lambda page: page.name)
def test_examples_show_real_output(page, tmp_path):
    assert page.read_text("utf-8") == with_real_output(page, tmp_path), "run `make docs`"


def test_the_studies_run_as_shown_and_their_tables_compile(tmp_path):
    assert STUDIES.read_text("utf-8") == with_real_output(STUDIES, tmp_path), "run `make docs`"
    for name, effect in ("nhefs", "3.48"), ("card", "0.0926"), ("panel", "0.076"):
        assert rf"& \textbf{{{effect}}} &" in (tmp_path / f"{name}.tex").read_text("utf-8")
    if not HAS_LATEX:
        pytest.skip("LaTeX is not installed")
    for name in "nhefs", "card", "panel":
        shell(f"pdflatex -halt-on-error {name} </dev/null", tmp_path).check_returncode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r'(?:\]\(|src=")(?=[\w.#])([\w./]*)#?([\w-]*)', text):
        other = page.parent / target if target else page
        assert other.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", other.read_text("utf-8"))
            assert anchor in (re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_an_answer_is_shown_whole_and_has_at_most_eight_lines_of_sentences(page):
    text = page.read_text("utf-8")
    assert not re.search(r"(?m)^\$ .*\| *(head|tail|grep)", text)
    for shown in re.findall(r"(?ms)^\$ cgstrong identify [^\n]*\n(.*?)^(?=\$|```)", text):
        assert sum(line.endswith(".") for line in shown.splitlines()) <= 8


def test_the_reference_is_current():
    assert REFERENCE.read_text("utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_help_work(name, cli, tmp_path):
    examples = re.findall(r"(?m)^ +(cgstrong .*)", cli(name, "--help").stdout.replace("\\\n", ""))
    assert examples
    for example in examples:
        result = shell(example, tmp_path)
        assert result.returncode == 0, result.stdout


def test_the_list_of_commands_fits_a_screen(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert len(cli("-h").stdout.splitlines()) < 50


def test_the_python_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs" / "python.md").read_text("utf-8")))
    assert listed >= set(cgstrong.__all__)


def test_the_sample_data_come_from_their_model():
    folder = ROOT / "sample_graphs" / "data"
    drawn = subprocess.check_output([sys.executable, folder / "simulate.py"], text=True)
    assert drawn == (folder / "asthma.csv").read_text()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_short_help_fits_a_screen_and_the_long_one_has_all(name, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    short, full = (cli(name, flag).stdout for flag in ("-h", "--help"))
    assert len(short.splitlines()) < 50
    assert short.endswith(f"{name} --help lists all options.\n")
    main_ones, every = (
        set(re.findall(r"(?m)^  (?:-\w, )?(--[a-z-]+)", text)) for text in (short, full)
    )
    flags = {one for p in main.get_command(None, name).params for one in p.opts if one[:2] == "--"}
    assert {"--format", "--output"} <= main_ones < every == {*flags, "--help"}
