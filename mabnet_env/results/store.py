"""The folder of a job: what it was started with, and the chunks finished so far."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mabnet_env.agents.user_code import digest
from mabnet_env.core.archive import IN_USE, atomic, read_archive, write_archive
from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.presentation.plot_names import plot_names
from mabnet_env.results.file import FORMAT, RESULTS_FILE, Results, read_results, write_results
from mabnet_env.results.result import Result, to_arrays

_CONFIGURATION = "configuration.json"
_OUTPUTS = (
    RESULTS_FILE, "report.html", "summary.csv", "agents.csv", "curves.csv", "arms.csv",
    "claims.csv", "scores.csv", "scores-faulty.csv", "regret.png",
)  # fmt: skip


def fingerprint(configuration: Mapping[str, Any]) -> str:
    return digest(json.dumps(configuration, sort_keys=True).encode())


class Store:
    """Opens a folder for one configuration. It refuses a folder that holds another's work.

    The caller holds the folder's lock.
    """

    def __init__(
        self,
        folder: Path,
        configuration: Mapping[str, Any],
        overwrite: bool,
        way_out: str = "choose another --out, or pass --overwrite to replace them",
    ) -> None:
        self.folder, self._chunks = folder, folder / "chunks"
        self._fingerprint = fingerprint(configuration)
        if overwrite:
            self._clear()
        elif conflict := self._conflict(configuration):
            raise MabnetError(f"{folder} holds {conflict}; {way_out}")
        self._chunks.mkdir(parents=True, exist_ok=True)
        with atomic(folder / _CONFIGURATION, is_vital=True) as file:
            file.write(json.dumps({"format": FORMAT, **configuration}, indent=1).encode())

    def finished(self) -> Iterator[tuple[tuple[str, str], int, Result]]:
        """The (scenario, policy), first run and result of all the work that is already done."""
        if (self.folder / RESULTS_FILE).exists():
            for pair, result in read_results(self.folder)[1].items():
                yield pair, 0, result
        for path in self._chunk_files():
            try:
                header, arrays = read_archive(path, "chunk", FORMAT)
            except MabnetError:
                warn(f"{path} is damaged, so its runs are played again")
                continue
            if header["fingerprint"] != self._fingerprint:
                raise MabnetError(f"{path} belongs to another configuration; move it away")
            if header["format"] == FORMAT:  # The runs of an older one are played again.
                yield tuple(header["pair"]), header["first_run"], Result(**arrays)

    def add(self, pair: tuple[str, str], runs: range, result: Result) -> None:
        name = f"chunk-{digest(json.dumps(pair).encode())[:12]}-{runs.start}-{runs.stop}.npz"
        header = {"fingerprint": self._fingerprint, "pair": pair, "first_run": runs.start}
        write_archive(self._chunks / name, "chunk", FORMAT, header, to_arrays(result))

    def drop_chunks(self) -> None:
        for path in [*self._chunk_files(), *self._chunks.glob(".chunk-*.partial")]:
            path.unlink(missing_ok=True)
        self.tidy()

    def tidy(self) -> None:
        if self._chunks.is_dir() and not any(self._chunks.iterdir()):
            self._chunks.rmdir()

    def _chunk_files(self) -> list[Path]:
        return sorted(self._chunks.glob("chunk-*.npz"))

    def _outputs(self) -> list[Path]:
        named = [self.folder / name for name in _OUTPUTS]
        return [path for path in named if path.exists()]

    def _clear(self) -> None:
        """Remove an earlier job's files, its plots included, and nothing else."""
        try:
            plots = plot_names(read_results(self.folder)[0])
        except MabnetError:
            plots = []
        stale = [self.folder / f"{name}.{kind}" for name in plots for kind in ("png", "pdf")]
        # The results go last, since all the others can be made again from them.
        for path in [*stale, *reversed(self._outputs())]:
            try:
                path.unlink(missing_ok=True)
            except PermissionError:
                raise MabnetError(f"cannot replace {path}; {IN_USE}") from None
        self.drop_chunks()

    def _conflict(self, configuration: Mapping[str, Any]) -> str | None:
        if (self.folder / RESULTS_FILE).exists():
            try:
                header, saved = read_results(self.folder)
            except MabnetError as error:
                return f"results that do not open ({error})"
            # Every policy that was played failed, so there is nothing to lose.
            if all(result.is_shipped for result in saved.values()) and not self._chunk_files():
                self._clear()
                return None
            earlier = header["configuration"]
        elif self._chunk_files():
            try:
                earlier = json.loads((self.folder / _CONFIGURATION).read_bytes())
                del earlier["format"]
            except (OSError, ValueError, KeyError, TypeError):
                return "chunks of an unknown configuration"
        elif self._outputs():
            return f"files that this job would write, such as {self._outputs()[0].name}"
        else:
            return None
        if fingerprint(earlier) == self._fingerprint:
            return None
        return f"results of another configuration ({_first_change(earlier, configuration)})"


def save_finished(
    folder: Path, header: Mapping[str, Any], results: Results, overwrite: bool
) -> None:
    """A function's code is no part of a configuration, so the numbers must agree as well."""
    way_out = "choose another folder, or pass overwrite=True to replace them"
    store = Store(folder, header["configuration"], overwrite, way_out)
    try:
        for pair, _, earlier in store.finished():
            if pair not in results or not _same(earlier, results[pair]):
                raise MabnetError(f"{folder} holds other results for {pair[1]}; {way_out}")
        write_results(folder, header, results)
    finally:
        store.tidy()


def _same(earlier: Result, later: Result) -> bool:
    """NaN stands for what an older format did not keep, so the later one may fill it in."""
    arrays = zip(to_arrays(earlier).values(), to_arrays(later).values(), strict=True)
    return all(a.shape == b.shape and ((a == b) | np.isnan(a)).all() for a, b in arrays)


def _first_change(old: Any, new: Any, path: tuple[str, ...] = ()) -> str:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**new, **old}:
            if key not in old or key not in new:
                return f"{' > '.join((*path, key))} {'is new' if key in new else 'is gone'}"
            if old[key] != new[key]:
                return _first_change(old[key], new[key], (*path, key))
    if path[-2:-1] == ("files",):
        return f"{path[-1]} has been edited"
    return f"{' > '.join(path)} was {show(old)} and is now {show(new)}"
