"""A real browser. CI sets CGSTRONG_NEEDS_BROWSER, so that its tests cannot be skipped."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
needs_browser = pytest.mark.skipif(
    not ((CHROMIUM and DRIVER) or os.environ.get("CGSTRONG_NEEDS_BROWSER")),
    reason="chromium and chromedriver are not installed",
)


def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    for flag in (
        "headless=new",
        "no-sandbox",
        "disable-dev-shm-usage",
        "disable-background-networking",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options=options, service=Service(DRIVER))


def resize(browser, width, height=900):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


class Page:
    def __init__(self, browser):
        self.browser = browser

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.browser.execute_script(script, selector)

    def press(self, text):
        self.browser.find_element("xpath", f"//button[.='{text}']").click()

    def find(self, name):
        self.one("#search").clear()
        self.one("#search").send_keys(name, Keys.ENTER)

    def view(self):
        return [float(n) for n in self.one("#canvas").get_dom_attribute("viewBox").split()]
