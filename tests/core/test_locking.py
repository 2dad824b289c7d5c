"""One writer at a time may use a folder."""

from pathlib import Path

import pytest

from mabnet_env import MabnetError, compare
from mabnet_env.core import locking
from mabnet_env.core.errors import MabnetWarning


def test_saving_from_python_respects_the_lock(folder, monkeypatch):
    monkeypatch.setattr(locking, "_PATIENCE", 0)
    results = compare(["ucb1"], graph="cycle(n=4)", max_cycles=30, runs=1)
    with locking.locked(Path("out")), pytest.raises(MabnetError, match="another mabnet command"):
        results.save("out")


def test_a_folder_that_is_named_like_a_file_gets_a_warning(folder):
    with pytest.warns(MabnetWarning, match="made as a folder"), locking.locked(Path("regret.csv")):
        assert Path("regret.csv").is_dir()
