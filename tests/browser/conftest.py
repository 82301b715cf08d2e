import functools
import http.server
import os
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tools import BUILD, ROOT
from tools.browser import NO_BROWSER, NO_GPU, find_chromium

DESKTOP = {"viewport": {"width": 1400, "height": 1000}}
LOCAL = ("file:", "data:", "blob:", "http://127.0.0.1:")
# Blocks other hosts. Playwright's own `route` would also switch off the cache.
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# A page is open for seconds, too briefly for V8's optimiser and collector to pay.
BRIEF = "--js-flags=--no-turbofan --min-semi-space-size=64"


@pytest.fixture(scope="session")
def chromium():
    path = find_chromium()
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    return path


@pytest.fixture(scope="session")
def site(chromium):
    # In a process of its own, because Sphinx changes global state.
    command = [sys.executable, "-m", "tools.build", "--if-stale"]
    subprocess.run(command, cwd=ROOT, check=True)
    return BUILD / "html"


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *message):
        pass


@pytest.fixture(scope="module")
def loopback(site):
    handler = functools.partial(QuietHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def watched(chromium):
    """Lends a tab that may not leave this machine, and whose scripts may not fail.

    Each kind of device has one tab, since a new one compiles every script again.
    """
    tabs, faults = {}, []

    def new_tab(device):
        def check(request):
            if not request.url.startswith(LOCAL):
                faults.append(f"request to {request.url}")

        tab = browser.new_page(**DESKTOP | device)
        tab.on("request", check)
        tab.on("requestfailed", lambda request: tab.missing.append(request.url))
        tab.on("response", lambda r: r.status >= 400 and tab.missing.append(r.url))
        tab.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        tab.missing = []
        return tab

    @contextmanager
    def lend(**device):
        if repr(device) not in tabs:
            tabs[repr(device)] = new_tab(device)
        yield tabs[repr(device)]
        found, faults[:] = faults[:], []
        assert not found

    with sync_playwright() as playwright:
        options = [*NO_GPU, OFFLINE, BRIEF]
        browser = playwright.chromium.launch(executable_path=chromium, args=options)
        yield lend


@pytest.fixture
def page(watched):
    with watched() as page:
        yield page
