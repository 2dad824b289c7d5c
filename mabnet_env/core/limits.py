"""Stated limits, and the check that refuses a request before it allocates."""

import functools
from pathlib import Path

from mabnet_env.core.errors import TooLarge

MAX_AGENTS = 10_000_000
MAX_ARMS = 100_000
MAX_ROUNDS = 16_000_000  # Below 2**24, so float32 observations hold every count exactly.
MAX_RUNS = 10_000_000
MAX_FILE_BYTES = 512 * 2**20
MAX_NESTING = 50
MAX_SPEC_LENGTH = 2_000_000
MAX_PADDED_BYTES = 2**30  # Padded messages are built anew in every round.
MAX_TRANSIT_BYTES = 2**35  # Keeps the places of all messages in transit below 2**32.


@functools.cache
def memory_budget() -> int:
    """Half of the memory of the machine, or of its container if that is smaller."""
    import psutil

    total = int(psutil.virtual_memory().total)
    for cgroup in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            total = min(total, int(Path(cgroup).read_text()))
        except (OSError, ValueError):
            continue
    return total // 2


def require_memory(size: float, what: str, way_out: str, limit: float = float("inf")) -> None:
    """Refuse `what` if its `size` in bytes passes the memory budget or `limit`."""
    limit = min(limit, memory_budget())
    if size > limit:
        raise TooLarge(
            f"{what} would need {size / 2**30:,.1f} GiB, and the limit is "
            f"{limit / 2**30:,.1f} GiB; {way_out}"
        )
