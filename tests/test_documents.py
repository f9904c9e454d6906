import re
import subprocess
import sys

import pytest

import cgstrong
from cgstrong.cli.main import COMMANDS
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


def test_the_python_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs" / "python.md").read_text("utf-8")))
    assert listed >= set(cgstrong.__all__)


def test_the_sample_data_come_from_their_model():
    folder = ROOT / "sample_graphs" / "data"
    drawn = subprocess.check_output([sys.executable, folder / "simulate.py"], text=True)
    assert drawn == (folder / "asthma.csv").read_text()
