"""The file that stores the results of a job, in the present format and the earlier ones.

The header goes in and comes out as JSON, so that a file opens with just what was saved in it.
"""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.core.archive import read_archive, write_archive
from mabnet_env.core.errors import MabnetError
from mabnet_env.results.header import Header, Json, PairRecord
from mabnet_env.results.result import Result, to_arrays
from mabnet_env.results.result_set import PairKey

FORMAT = 5
RESULTS_FILE = "results.npz"
CHUNKS_FOLDER = "chunks"
_HEADER_KEYS = ("name", "configuration", "scenarios", "pairs", "figures", "claims", "focus")


def write_results(folder: Path, header: Json, by_pair: Mapping[PairKey, Result]) -> None:
    """Write the results file. The arrays of the header's pair number i are named "i/field"."""
    arrays = {}
    for index, record in enumerate(Header.from_json(header).pairs):
        if record.is_done:
            result = by_pair[record.scenario, record.policy]
            for name, array in to_arrays(result).items():
                arrays[f"{index}/{name}"] = array
    write_archive(folder / RESULTS_FILE, "results", FORMAT, {"focus": [], **header}, arrays)


def read_results(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[PairKey, Result]]:
    """The header and the results in a results file, or in the folder that holds one."""
    file = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    if not file.exists() and (Path(path) / CHUNKS_FOLDER).exists():
        raise MabnetError(f"the job in {path} is unfinished; run its command again to resume it")
    stored, arrays = read_archive(file, "results", FORMAT)
    try:
        if stored["format"] <= 2:
            stored["focus"] = []
        header = {key: stored[key] for key in _HEADER_KEYS}
        if "sweeps" in stored:  # Without it, `Header` finds them in the scenarios' names.
            header["sweeps"] = stored["sweeps"]
        by_pair = {}
        for index, record in enumerate(Header.from_json(header).pairs):
            if record.is_done:
                result = _read_result(arrays, index, record, stored["format"])
                by_pair[record.scenario, record.policy] = result
    except (KeyError, TypeError) as error:
        raise MabnetError(f"{file} is damaged: it lacks {error}") from None
    except (AttributeError, ValueError) as error:
        raise MabnetError(f"{file} is damaged: {error}") from None
    return header, by_pair


def _read_result(
    arrays: dict[str, np.ndarray], index: int, record: PairRecord, version: int
) -> Result:
    """The result of the header's pair number `index`, with what its format lacks filled in."""
    if version == 1:
        # Format 1 had no faulty agents, and did not count messages apart from numbers.
        message_size = max(record.message_size, 1)
        arrays[f"{index}/messages_sent"] = arrays[f"{index}/numbers_sent"] / message_size
        arrays[f"{index}/honest"] = np.ones(arrays[f"{index}/final_regret"].shape, bool)
    if version <= 2:
        # These formats did not keep the late pulls, so which runs were stuck is not known.
        arrays[f"{index}/stuck"] = np.full(len(arrays[f"{index}/run_keys"]), np.nan)
    if version <= 3:
        # These formats had only rewards in [0, 1].
        arrays[f"{index}/reward_sd"] = np.full(len(arrays[f"{index}/run_keys"]), np.nan)
    # Formats 1 to 4 have no curves of messages, and later ones leave out those that are not known.
    arrays.setdefault(f"{index}/messages_curve", np.empty(0))
    return Result(**{field.name: arrays[f"{index}/{field.name}"] for field in fields(Result)})
