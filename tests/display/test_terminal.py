"""Writing to the terminal."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

from mabnet_env import load_results
from mabnet_env.display.terminal import as_text
from mabnet_env.display.text_table import Paragraph
from tests.helpers import TINY_JOB


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL, None])
def test_a_closed_output_costs_neither_the_job_nor_a_policy_that_prints(number, mabnet):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    Path("mine.py").write_text("def f(observation):\n    print('hello')\n    return 0\n")
    with Closed(io.FileIO("pipe", "w")) as closed, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", None if number is None else closed)
        assert mabnet(*TINY_JOB, "--policy", "mine.py:f")[0] == 0
    assert len(load_results("out")) == 2


def test_only_paragraphs_wrap_and_a_margin_stays_with_its_number():
    start = "word " * 19
    text = f"{start}12.3 ± 4.5 dec-ucb1"
    assert as_text([Paragraph(text)]).splitlines() == [start.strip(), "12.3 ± 4.5 dec-ucb1"]
    assert as_text([text]) == text
