"""Keeps two commands from writing to one folder at once."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mabnet_env.core.errors import MabnetError, warn

_PATIENCE = 2  # Seconds. The processes of a command that was just killed need a moment to end.
_SUFFIXES_OF_FILES = (".csv", ".html", ".json", ".npz", ".pdf", ".pkl", ".png", ".xlsx", ".zip")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder, and hold it. The system frees the lock however this process ends."""
    import filelock

    if folder.exists() and not folder.is_dir():
        raise MabnetError(f"{folder} is a file, and results need a folder")
    if folder.suffix.lower() in _SUFFIXES_OF_FILES and not folder.exists():
        warn(f"{folder} is made as a folder, not as a file, because results are several files")
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / ".mabnet.lock"
    lock = filelock.FileLock(file, timeout=_PATIENCE)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise MabnetError(
            f"another mabnet command is writing to {folder}; wait for it, or choose another folder"
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # filelock notices a file that went while it was waiting.
            file.unlink()
        lock.release()
