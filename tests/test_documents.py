import re
import subprocess
import sys

import pytest

import cgstrong
from cgstrong.cli.main import COMMANDS, main
from tests.documents import PAGES, REFERENCE, ROOT, reference, shell, with_real_output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_show_real_output_and_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert text == with_real_output(page), "run `make docs`"
    for target in re.findall(r'(?:\]\(|src=")([\w./]+)', text):
        assert (page.parent / target).exists()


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
