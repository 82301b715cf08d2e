"""The option --quick, and settings for running the tests on two cores."""

import os

from tools import ONE_THREAD

# These need a browser, a kernel, a wheel or the book's pages. The rest test cfbook.
NOT_QUICK = (
    "tests/browser",
    "book",
    "tests/tools",
    "tests/test_packaging.py",
    "tests/book",
    "solutions",
    "tests/test_book.py",
    "tests/pages.py",
)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="test only the package")


def pytest_configure(config):
    if config.option.quick:
        slow = [str(config.rootpath / name) for name in NOT_QUICK]
        config.option.ignore = [*(config.option.ignore or []), *slow]
        # pytest never ignores a folder that `testpaths` names.
        config.args = [name for name in config.args if name not in NOT_QUICK]
    if config.getoption("numprocesses", None):
        os.environ.update(ONE_THREAD)  # for the workers, which start later


def pytest_collection_modifyitems(config, items):
    """Start with the long files, so that two workers finish at about the same time."""

    def rank(item):
        places = (config.rootpath / name for name in NOT_QUICK)
        found = (i for i, place in enumerate(places) if item.path.is_relative_to(place))
        return next(found, len(NOT_QUICK))

    items.sort(key=rank)
