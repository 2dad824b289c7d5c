"""Fixtures that open our pages in headless Chromium, which Playwright drives.

A test asks for `open_page`, and is then marked slow:

    def test_the_title(open_page, tmp_path):
        page = open_page(tmp_path / "report.html", width=390)
        assert page.inner_text("h1") == "My experiment"
"""

import os
import shutil
from pathlib import Path

import pytest

from tests.programs import require_program

BROWSERS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
]
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def find_browser():
    """The program that MABNET_BROWSER names, or else a Chromium or Chrome on the PATH."""
    if chosen := os.environ.get("MABNET_BROWSER"):
        return shutil.which(chosen) or pytest.fail(f"MABNET_BROWSER is not a program: {chosen}")
    advice = "Chromium (on Debian: apt install chromium), or set MABNET_BROWSER to Chrome's path"
    return require_program(*BROWSERS, install=advice)


@pytest.fixture(scope="module")
def chromium():
    """A browser for one test file. Playwright's event loop would disturb Dask's and Jupyter's."""
    program = find_browser()
    from playwright.sync_api import sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Root cannot use the sandbox.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=FLAGS, chromium_sandbox=not is_root
        )
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """Opens an HTML file in a window `width` pixels wide, and returns Playwright's `Page`.

    The test fails if a script throws an error, if the console shows one (as it does for each
    breach of the page's Content Security Policy), or if the page asks for anything online.
    """
    window = chromium.new_context(offline=True)
    window.set_default_timeout(10_000)
    problems = []

    def note_message(message):
        if message.type == "error":
            problems.append(f"The console shows: {message.text}")

    def note_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            problems.append(f"The page asked for {request.url}")

    def open_file(file, width=1280, height=800):
        page = window.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("pageerror", lambda error: problems.append(f"A script threw: {error}"))
        page.on("console", note_message)
        page.on("request", note_request)
        page.goto(Path(file).resolve().as_uri())
        return page

    yield open_file
    for page in window.pages:
        page.title()  # Playwright delivers the last events only during a call.
    window.close()
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)


def scrolls_sideways(page):
    """Whether the page is wider than its window."""
    root = "document.documentElement"
    return page.evaluate(f"{root}.scrollWidth > {root}.clientWidth")
