"""The folder of a job: what it was started with, and the chunks finished so far."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mabnet_env.core.archive import IN_USE, atomic, digest, read_archive, write_archive
from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.results.file import CHUNKS_FOLDER, FORMAT, RESULTS_FILE, read_results, write_results
from mabnet_env.results.header import Header, Json, Outline
from mabnet_env.results.outputs import (
    CONFIGURATION,
    LATEX_TABLE,
    SWEEP_FILES,
    has_sweep_figure,
    looks_like_ours,
    output_files,
    refuse_to_replace,
)
from mabnet_env.results.result import Result, to_arrays
from mabnet_env.results.result_set import PairKey, ResultSet

# An older chunk lacks numbers that cannot be filled in, so its runs are played again.
_OLDEST_CHUNK_FORMAT = 5
_FIRST_FORMAT_WITH_A_SWEEP_FIGURE = 5


class FinishedRuns(NamedTuple):
    """Consecutive runs of one pair that a folder already holds."""

    pair: PairKey
    first_run: int
    result: Result


def fingerprint(configuration: Json) -> str:
    """A digest that two configurations share only if they are equal."""
    return digest(json.dumps(configuration, sort_keys=True).encode())


class Store:
    """A folder, opened for one job. It refuses to replace another job's work, or a user's file.

    The caller holds the folder's lock.

    Args:
        folder: The job's folder, which need not exist yet.
        outline: The job's outline, which says what it is and which files it will write.
        overwrite: Replace what the folder holds.
        resume: Even with `overwrite`, keep the chunks of this same job if it was interrupted.
        way_out: What a refusal advises.
    """

    def __init__(
        self,
        folder: Path,
        outline: Outline,
        overwrite: bool,
        resume: bool = False,
        way_out: str = "choose another --out, or pass --overwrite to replace them",
    ) -> None:
        self.folder = folder
        self._chunks = folder / CHUNKS_FOLDER
        self._configuration = outline.configuration.as_json
        self._fingerprint = fingerprint(self._configuration)
        if overwrite:
            keeps_chunks = resume and self._was_interrupted()
            self._remove_results()
            if not keeps_chunks:
                self.drop_chunks()
        else:
            self._refuse_to_lose_anything(outline, way_out)
            if self._holds_only_failures():
                self._remove_results()
        self._chunks.mkdir(parents=True, exist_ok=True)
        with atomic(folder / CONFIGURATION, is_vital=True) as file:
            file.write(json.dumps({"format": FORMAT, **self._configuration}, indent=1).encode())

    def finished(self) -> Iterator[FinishedRuns]:
        """All the work that is already done: whole results first, and then chunks."""
        if (self.folder / RESULTS_FILE).exists():
            for pair, result in self._read_results().by_pair.items():
                yield FinishedRuns(pair, 0, result)
        for path in self._chunk_files():
            try:
                label, arrays = read_archive(path, "chunk", FORMAT)
            except MabnetError:
                warn(f"{path} is damaged, so its runs are played again")
                continue
            if label["fingerprint"] != self._fingerprint:
                raise MabnetError(f"{path} belongs to another configuration; move it away")
            if label["format"] >= _OLDEST_CHUNK_FORMAT:
                yield FinishedRuns(tuple(label["pair"]), label["first_run"], Result(**arrays))

    def add(self, pair: PairKey, runs: range, result: Result) -> None:
        """Save a chunk that has just finished."""
        pair_digest = digest(json.dumps(pair).encode())[:12]
        path = self._chunks / f"chunk-{pair_digest}-{runs.start}-{runs.stop}.npz"
        label = {"fingerprint": self._fingerprint, "pair": pair, "first_run": runs.start}
        write_archive(path, "chunk", FORMAT, label, to_arrays(result))

    def drop_chunks(self) -> None:
        """Remove all chunks, even those that were only half written."""
        for path in [*self._chunk_files(), *self._chunks.glob(".chunk-*.partial")]:
            path.unlink(missing_ok=True)
        self.tidy()

    def tidy(self) -> None:
        """Remove the folder of chunks if it is empty."""
        if self._chunks.is_dir() and not any(self._chunks.iterdir()):
            self._chunks.rmdir()

    def _chunk_files(self) -> list[Path]:
        return sorted(self._chunks.glob("chunk-*.npz"))

    def _read_results(self) -> ResultSet:
        header, by_pair = read_results(self.folder)
        return ResultSet(Header.from_json(header), by_pair)

    @cached_property
    def _earlier(self) -> ResultSet | None:
        """The results that the folder held when it was opened, if it held any that open."""
        try:
            return self._read_results()
        except MabnetError:
            return None

    def _refuse_to_lose_anything(self, outline: Outline, way_out: str) -> None:
        other_work = self._other_work()
        if other_work:
            raise MabnetError(f"{self.folder} holds {other_work}; {way_out}")
        ours = self._our_files()
        to_write = [self.folder / name for name in (CONFIGURATION, *output_files(outline))]
        refuse_to_replace([path for path in to_write if path not in ours], way_out)

    def _our_files(self) -> list[Path]:
        """The files that mabnet wrote for the folder's earlier job, apart from its results."""
        names = []
        if self._earlier:
            names = output_files(self._earlier.header)
            is_older = self._begun().get("format", FORMAT) < _FIRST_FORMAT_WITH_A_SWEEP_FIGURE
            if is_older and has_sweep_figure(self._earlier.header):  # Any such file is the user's.
                names = [name for name in names if name not in SWEEP_FILES]
        paths = [self.folder / name for name in (*names, LATEX_TABLE, CONFIGURATION)]
        return [path for path in paths if looks_like_ours(path)]

    def _remove_results(self) -> None:
        """Remove an earlier job's results and what was made from them, and nothing else."""
        made = [path for path in self._our_files() if path.name != CONFIGURATION]
        # The results go last, since all the others can be made again from them.
        for path in [*made, self.folder / RESULTS_FILE]:
            try:
                path.unlink(missing_ok=True)
            except PermissionError:
                raise MabnetError(f"cannot replace {path}; {IN_USE}") from None

    def _holds_only_failures(self) -> bool:
        """Whether every policy that the earlier job played failed, so there is nothing to lose."""
        if self._earlier is None or self._chunk_files():
            return False
        return all(result.is_shipped for result in self._earlier.by_pair.values())

    def _was_interrupted(self) -> bool:
        """Whether the chunks are this job's, and were not just left by a policy that failed."""
        if self._earlier and any(pair.has_failed for pair in self._earlier.header.pairs):
            return False
        begun = self._begun_configuration()
        return begun is not None and fingerprint(begun) == self._fingerprint

    def _begun_configuration(self) -> Json | None:
        """The configuration of the job that was last begun in the folder, if it can be read."""
        configuration = self._begun()
        if "format" not in configuration:
            return None
        del configuration["format"]
        return configuration

    def _begun(self) -> dict[str, Any]:
        """The content of the folder's configuration file, which is empty if it is not ours."""
        path = self.folder / CONFIGURATION
        try:
            return dict(json.loads(path.read_bytes())) if looks_like_ours(path) else {}
        except (OSError, ValueError):
            return {}

    def _other_work(self) -> str | None:
        """What the folder holds of another job's work, in words, or None if it holds none."""
        if self._holds_only_failures():
            return None
        earlier: Json | None
        if (self.folder / RESULTS_FILE).exists():
            try:
                results = self._earlier or self._read_results()
            except MabnetError as error:
                return f"results that do not open ({error})"
            earlier = results.header.configuration.as_json
        elif self._chunk_files():
            earlier = self._begun_configuration()
            if earlier is None:
                return "chunks of an unknown configuration"
        else:
            return None
        if fingerprint(earlier) == self._fingerprint:
            return None
        return f"results of another configuration ({_first_change(earlier, self._configuration)})"


def save_finished(
    folder: Path, header: Json, by_pair: Mapping[PairKey, Result], overwrite: bool
) -> None:
    """Save results that were played without a folder, as `compare` plays them.

    A function's code is no part of a configuration. So results that the folder already holds
    count as the same only if their numbers agree as well.
    """
    way_out = "choose another folder, or pass overwrite=True to replace them"
    store = Store(folder, Header.from_json(header), overwrite, way_out=way_out)
    try:
        for earlier in store.finished():
            if earlier.pair not in by_pair or not _agrees(earlier.result, by_pair[earlier.pair]):
                _, policy = earlier.pair
                raise MabnetError(f"{folder} holds other results for {policy}; {way_out}")
        write_results(folder, header, by_pair)
    finally:
        store.tidy()


def _agrees(earlier: Result, later: Result) -> bool:
    """Whether the later result has all the numbers of the earlier one.

    NaN stands for what an older format did not keep, so the later one may fill it in.
    """
    for name, old in to_arrays(earlier).items():
        new = getattr(later, name)
        if old.shape != new.shape or not ((old == new) | np.isnan(old)).all():
            return False
    return True


def _first_change(old: Any, new: Any, path: tuple[str, ...] = ()) -> str:
    """The first difference of two JSON values, in words. `path` holds the keys that led to them."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**new, **old}:
            place = " > ".join((*path, key))
            if key not in old:
                return f"{place} is new"
            if key not in new:
                return f"{place} is gone"
            if old[key] != new[key]:
                return _first_change(old[key], new[key], (*path, key))
    is_digest_of_a_file = len(path) >= 2 and path[-2] == "files"
    if is_digest_of_a_file:
        return f"{path[-1]} has been edited"
    return f"{' > '.join(path)} was {show(old)} and is now {show(new)}"
