import gc
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OMP_NUM_THREADS", "1")

from mabnet_env.cli import main
from tests.browser import chromium, open_page  # noqa: F401 (They are fixtures.)


def pytest_configure():
    """A shell starts background jobs with SIGINT ignored, which our commands would inherit."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects tests by their marks.
def pytest_collection_modifyitems(items):
    """Every test that needs a browser is slow."""
    for test in items:
        if "chromium" in test.fixturenames:
            test.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Collecting garbage among the libraries' objects would take a tenth of the time."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _close_figures():
    """No test finds another's figures open."""
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    return tmp_path


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def save(content, name):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def mabnet(folder, capsys):
    """Runs the command in this process, and returns its exit code, stdout and stderr."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def command():
    """The installed command, for tests that need a process of their own."""
    return shutil.which("mabnet", path=Path(sys.executable).parent)
