"""Start JupyterLab and drive it."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect

from tools import ROOT

START = (sys.executable, "-m", "jupyterlab")
IDLE = """() => window.jupyterapp?.shell.currentWidget?.sessionContext
  ?.session?.kernel?.status === 'idle'"""
OPEN = """async ([path, kernel]) => {
  const tab = await jupyterapp.commands.execute('docmanager:open', { path, kernel });
  await tab.sessionContext.ready;
}"""


@contextmanager
def jupyterlab(home, folder, command=START, environment=os.environ):
    """Serve `folder`, with settings in `home` and none of the user's."""
    token = secrets.token_hex()
    # Render every cell, and not only those in view.
    settings = home / "lab" / "user-settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        [*command, *options],
        cwd=folder,
        env=environment | dict.fromkeys(folders, str(home)),
    )
    try:
        deadline = time.monotonic() + 120
        while not list(home.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/doc?token={token}&reset"
    finally:
        server.terminate()
        server.wait(60)


def start(page, url):
    page.goto(url)
    page.wait_for_function("() => window.jupyterapp?.restored.then(() => true)")


def open_notebook(page, name, kernel):
    page.evaluate("jupyterapp.shell.currentWidget?.dispose()")
    expect(page.locator(".jp-MarkdownCell")).to_have_count(0)
    page.evaluate(OPEN, [name, kernel])


def run_all_then_move_a_slider(page, name):
    open_notebook(page, name, {"name": "python3"})
    page.wait_for_function(IDLE, timeout=120_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    picture = page.locator(".widget-html img").first
    expect(picture).to_be_visible(timeout=120_000)
    page.wait_for_function(IDLE, timeout=120_000)
    assert (
        page.locator("[data-mime-type*='stderr'], [data-mime-type*='error']").count()
        == 0
    )
    # Each figure that `show` displays leaves its caption among the stored outputs.
    stored = (ROOT / "book" / name).read_text("utf-8")
    figures = len(re.findall(r'"text/markdown": \[\s*"\*Figure', stored))
    assert figures > 0
    expect(page.locator(".jp-RenderedImage img")).to_have_count(figures, timeout=60_000)

    before = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=30_000)
