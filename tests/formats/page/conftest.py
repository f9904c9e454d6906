"""One Chromium and one Firefox serve all tests of pages."""

import pytest

from tests.browser import Page, chromium, emulate, firefox, needs_chromium, needs_firefox, resize
from tests.conftest import ASTHMA


@pytest.fixture(scope="package")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(
    scope="package",
    params=[
        pytest.param(chromium, marks=needs_chromium),
        pytest.param(firefox, marks=needs_firefox),
    ],
)
def browser(request, downloads):
    with request.param(downloads) as driver:
        yield driver


@pytest.fixture
def visit(browser, cli, tmp_path):
    """Open the page that a command writes. It must log no error, and load nothing."""

    def open_page(*words, width=1200, **more):
        cli(*words, "-o", tmp_path / "page.html", **more)
        resize(browser, width)
        browser.get((tmp_path / "page.html").as_uri())
        return Page(browser)

    yield open_page
    if browser.name != "firefox":
        emulate(browser)
        assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


@pytest.fixture
def opened(visit, put):
    def open_page(text=None, width=1200, known=None):
        more = ("--known", put("known", known)) if known else ()
        return visit("strong", "-" if text else ASTHMA, *more, width=width, stdin=text)

    return open_page
