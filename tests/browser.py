"""Real browsers. CI sets CGSTRONG_NEEDS_BROWSER, so that the tests in Chromium cannot be skipped.

Each driver is named by its path, as Selenium would otherwise download one.
"""

import os
import shutil
import time
from xml.etree import ElementTree

import pytest
from selenium import webdriver
from selenium.webdriver import Keys

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
GECKODRIVER = shutil.which("geckodriver")
needs_chromium = pytest.mark.skipif(
    not ((CHROMIUM and DRIVER) or os.environ.get("CGSTRONG_NEEDS_BROWSER")),
    reason="chromium and chromedriver are not installed",
)
needs_firefox = pytest.mark.skipif(
    not (FIREFOX and GECKODRIVER), reason="firefox and geckodriver are not installed"
)


def chromium(downloads=""):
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
    saving = {
        "download.default_directory": str(downloads),
        "profile.default_content_setting_values.automatic_downloads": 1,
    }
    options.add_experimental_option("prefs", saving)
    return webdriver.Chrome(options=options, service=webdriver.ChromeService(DRIVER))


def firefox(downloads=""):
    """Firefox cannot change its theme on request, so it runs all its tests in the dark one."""
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = FIREFOX, True
    options.add_argument("--headless")
    for name, value in {
        "network.dns.disabled": True,
        "network.captive-portal-service.enabled": False,
        "network.connectivity-service.enabled": False,
        "layout.css.prefers-color-scheme.content-override": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
        "browser.download.viewableInternally.enabledTypes": "",
    }.items():
        options.set_preference(name, value)
    return webdriver.Firefox(options=options, service=webdriver.FirefoxService(GECKODRIVER))


def resize(browser, width, height=900):
    if browser.name == "firefox":  # whose window cannot be as narrow as a phone
        size = {"width": width, "height": height}
        browser.browsing_context.set_viewport(context=browser.current_window_handle, viewport=size)
        return
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def emulate(browser, media="", theme="light"):
    """Only Chromium can."""
    features = [{"name": "prefers-color-scheme", "value": theme}]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media, "features": features})


class Page:
    def __init__(self, browser):
        self.browser = browser

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def each(self, selector, expression):
        """Return the value of some JavaScript for each element, which it knows as `e`."""
        script = f"return [...document.querySelectorAll(arguments[0])].map((e) => {expression})"
        return self.browser.execute_script(script, selector)

    def texts(self, selector):
        return self.each(selector, "e.textContent")

    def legend(self):
        return [text.strip() for text in self.texts("#legend li:not([hidden])")]

    def press(self, text):
        self.browser.find_element("xpath", f"//button[.='{text}']").click()

    def tick(self, label):
        self.browser.find_element("xpath", f"//label[normalize-space()='{label}']/input").click()

    def type(self, selector, *keys):
        self.one(selector).clear()
        self.one(selector).send_keys(*keys)

    def find(self, name):
        self.type("#search", name, Keys.ENTER)

    def view(self):
        return [float(n) for n in self.one("#canvas").get_dom_attribute("viewBox").split()]

    def size_of_names(self):
        """In pixels on the screen."""
        return min(self.each("#canvas .node text", "14 * e.getScreenCTM().a"))

    def names_in_sight(self):
        frame = "canvas.getBoundingClientRect()"
        sides = " && ".join(
            f"e.getBoundingClientRect().{side} {sign} {frame}.{side}"
            for side, sign in (("left", ">="), ("top", ">="), ("right", "<="), ("bottom", "<="))
        )
        return list(filter(None, self.each("#canvas .node text", f"{sides} && e.textContent")))

    def saved(self, button, path):
        """Press a button, and return the SVG that arrives in a file."""
        self.one(button).click()
        for _ in range(400):
            if path.exists() and path.read_bytes().endswith(b"</svg>\n"):
                break
            time.sleep(0.025)
        picture = ElementTree.parse(path).getroot()
        path.unlink()
        return picture
