"""Finds the programs that some tests need and pip cannot install, such as pdflatex."""

import os
import shutil

import pytest


def require_program(*names, install):
    """The path of the first of these programs that exists.

    If none does, the test is skipped with a message that says what to `install`. Under CI it
    fails instead, because nobody would notice the skip there.
    """
    for name in names:
        if path := shutil.which(name):
            return path
    message = f"{names[0]} was not found. To run this test, install {install}."
    if os.environ.get("CI"):
        pytest.fail(message, pytrace=False)
    pytest.skip(message)
