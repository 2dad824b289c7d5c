"""The file that stores the results of an experiment."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.core.archive import read_archive, write_archive
from mabnet_env.core.errors import MabnetError
from mabnet_env.results.result import Result, to_arrays

FORMAT = 3
RESULTS_FILE = "results.npz"
_HEADER_KEYS = ("name", "configuration", "scenarios", "pairs", "figures", "claims", "focus")

Results = Mapping[tuple[str, str], Result]


def write_results(folder: Path, header: Mapping[str, Any], results: Results) -> None:
    arrays = {
        f"{index}/{name}": array
        for index, pair in enumerate(header["pairs"])
        if pair["status"] == "done"
        for name, array in to_arrays(results[pair["scenario"], pair["policy"]]).items()
    }
    write_archive(folder / RESULTS_FILE, "results", FORMAT, {"focus": [], **header}, arrays)


def read_results(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Results]:
    file = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    if not file.exists() and (Path(path) / "chunks").exists():
        raise MabnetError(f"the job in {path} is unfinished; run its command again to resume it")
    header, arrays = read_archive(file, "results", FORMAT)
    try:
        if header["format"] == 1:
            _upgrade_from_1(header, arrays)
        if header["format"] <= 2:
            _upgrade_from_2(header, arrays)
        results = {
            (pair["scenario"], pair["policy"]): Result(
                **{field.name: arrays[f"{index}/{field.name}"] for field in fields(Result)}
            )
            for index, pair in enumerate(header["pairs"])
            if pair["status"] == "done"
        }
        return {key: header[key] for key in _HEADER_KEYS}, results
    except (KeyError, TypeError) as error:
        raise MabnetError(f"{file} is damaged: it lacks {error}") from None


def _upgrade_from_1(header: Mapping[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Format 1 had no faulty agents, and did not count messages apart from numbers."""
    for index, pair in enumerate(header["pairs"]):
        if pair["status"] == "done":
            numbers, size = arrays[f"{index}/numbers_sent"], max(pair["message_size"], 1)
            arrays[f"{index}/messages_sent"] = numbers / size
            arrays[f"{index}/honest"] = np.ones(arrays[f"{index}/final_regret"].shape, bool)


def _upgrade_from_2(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
    """Format 2 did not keep the late pulls, so which runs were stuck is not known."""
    header["focus"] = []
    for index, pair in enumerate(header["pairs"]):
        if pair["status"] == "done":
            arrays[f"{index}/stuck"] = np.full(len(arrays[f"{index}/run_keys"]), np.nan)
