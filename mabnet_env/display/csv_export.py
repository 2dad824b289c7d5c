"""CSV files in which users' text stays text."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mabnet_env.core.archive import atomic
from mabnet_env.display.tidy import rows_of
from mabnet_env.results.outputs import csv_files
from mabnet_env.results.result_set import ResultSet

_FORMULA_STARTS = ("=", "+", "-", "@")


def export_csv(results: ResultSet, folder: Path) -> None:
    """Write each of a job's tables to its CSV file."""
    for table, file_name in csv_files(results.header).items():
        write_csv(folder / file_name, rows_of(results, table))


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """Write rows as UTF-8. The file appears whole or not at all."""
    with atomic(path) as file:
        text = io.TextIOWrapper(file, "utf-8", "replace", newline="")
        writer = csv.writer(text)
        for row in rows:
            writer.writerow([_cell(value) for value in row])
        text.detach()  # Or it would close the file, which `atomic` has yet to finish.


def _cell(value: Any) -> Any:
    """A value as it is written. NaN is left blank, and an apostrophe keeps a formula as text."""
    if isinstance(value, str) and _would_run_as_a_formula(value):
        return f"'{value}"
    if isinstance(value, float) and math.isnan(value):
        return ""
    return value


def _would_run_as_a_formula(text: str) -> bool:
    return text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
