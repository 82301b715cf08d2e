"""Match errors and warnings in the words that the command line gives them."""

import re
import warnings
from contextlib import contextmanager

import pytest

import cfbook as cf
from cfbook.cli.messages import with_flags

FLAG = re.compile(r"(?<!not in )--[a-z]")  # "not in --long" is a reason in the JSON


@contextmanager
def refused(pattern, kind=ValueError):
    with pytest.raises(kind) as caught:
        yield caught
    assert re.search(pattern, with_flags(caught.value)), with_flags(caught.value)
    assert not FLAG.search(str(caught.value)), "a Python caller reads a flag"


@contextmanager
def warned(pattern):
    with pytest.warns(cf.FileWarning) as caught:
        yield caught
    texts = [with_flags(warning.message) for warning in caught]
    assert any(re.search(pattern, text) for text in texts), texts
    for warning, text in zip(caught, texts, strict=True):
        if not re.search(pattern, text):  # as pytest.warns does with a pattern
            warnings.warn(warning.message, stacklevel=1)
    assert not any(FLAG.search(str(warning.message)) for warning in caught)
