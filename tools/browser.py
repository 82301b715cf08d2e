"""A browser to open the built book, for the PDF and the browser tests."""

import os
import shutil

from playwright.sync_api import Page

# The first is the quickest. On macOS and Windows, Chrome is not on the PATH.
BROWSERS = [
    "chromium-headless-shell",
    "chromium",
    "google-chrome",
    "chromium-browser",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
]
# A graphics card that is emulated in software is slower than none.
NO_GPU = ["--disable-gpu", "--disable-gpu-rasterization"]
NO_BROWSER = (
    "No Chromium found. Install one (on Debian: apt-get install chromium), "
    "or set CHROMIUM to the path of Chromium or Chrome."
)
UNFOLD = """() => {
  for (const fold of document.querySelectorAll('article details')) fold.open = true;
}"""


def find_chromium() -> str | None:
    """The path of the system's Chromium, if there is one."""
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


def open_page(page: Page, url: str) -> None:
    """Go to `url`, and wait until its formulas are typeset."""
    page.goto(url, timeout=120_000)
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
