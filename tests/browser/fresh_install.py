"""A reader with no clone follows the zip's README. `make fresh` runs this file.

It downloads packages, so its name keeps it out of `make test`.
"""

import os
import re
import subprocess
import zipfile

from playwright.sync_api import expect

from tests.browser import lab

CHAPTER = "03-achievable-rate.ipynb"
SHELL = "bat" if os.name == "nt" else "sh"


def has_system_python():
    """Whether the system's own Python will do. It refuses `pip install` on Debian."""
    check = "import ensurepip, sys; assert (3, 11) <= sys.version_info < (3, 15)"
    command = ["/usr/bin/python3", "-c", check]
    return os.path.exists(command[0]) and not subprocess.run(command).returncode


def test_the_readmes_lines_install_the_zip_and_a_chapter_runs(site, page, tmp_path):
    zipfile.ZipFile(site / "cfbook-notebooks.zip").extractall(tmp_path)
    folder = tmp_path / "cfbook-notebooks"
    readme = (folder / "README.md").read_text("utf-8")
    (lines,) = re.findall(rf"```{SHELL}\n(.*?)\n```", readme, re.DOTALL)
    *install, start = lines.splitlines()
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    if has_system_python():
        environment["PATH"] = os.pathsep.join(["/usr/bin", environment["PATH"]])
    for line in install:
        subprocess.run(line, shell=True, cwd=folder, env=environment, check=True)

    python, *arguments = start.split()
    with lab.jupyterlab(
        tmp_path, folder, [folder / python, *arguments], environment
    ) as url:
        lab.start(page, url)
        lab.run_all_then_move_a_slider(page, CHAPTER)
        text = page.locator(".jp-MarkdownOutput")
        expect(text.locator("blockquote", has_text="Theorem 3.").first).to_be_visible()
        expect(text.locator("mjx-labels").first).to_be_attached()  # equation numbers
        assert text.locator("mjx-merror").count() == 0
        assert not re.findall(r":::|\$|\\[a-z]{3,}", " ".join(text.all_inner_texts()))

        solution = text.locator("details", has_text="Solution to Exercise").first
        expect(solution.locator("p").first).to_be_hidden()
        solution.locator("summary").click()
        expect(solution.locator("p").first).to_be_visible()

        text.get_by_role("link", name="use-and-then-forget").first.click()
        entry = page.get_by_role("heading", name="Use-and-then-forget", level=3)
        expect(entry).to_be_in_viewport(timeout=60_000)
