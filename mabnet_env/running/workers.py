"""Runs chunks here, in worker processes or on a Dask cluster, all through joblib."""

import warnings
from collections.abc import Callable, Container, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import Any, NamedTuple

import cloudpickle

from mabnet_env.agents.user_code import own_traceback
from mabnet_env.core.errors import MabnetError, MabnetWarning, PolicyError, missing_extra
from mabnet_env.core.version import __version__
from mabnet_env.presentation.progress import beside_a_bar
from mabnet_env.results.result import Result
from mabnet_env.running.pair import Pair, hint_at_compiling
from mabnet_env.running.simulation import simulate


class Chunk(NamedTuple):
    """Some runs of `pairs[pair]`."""

    pair: int
    runs: range


class Outcome(NamedTuple):
    chunk: Chunk
    result: Result | MabnetError
    warnings: tuple[str, ...] = ()


def split(pair: int, runs: range, size: int) -> list[Chunk]:
    return [Chunk(pair, runs[start : start + size]) for start in range(0, len(runs), size)]


def run_chunks(
    pairs: Sequence[Pair],
    chunks: Sequence[Chunk],
    workers: int,
    scheduler: str | None = None,
    advance: Callable[[float], None] = lambda runs: None,
    given_up: Container[int] = (),
) -> Iterator[Outcome]:
    """Yield each chunk's outcome as it finishes. Pairs that join `given_up` get no more chunks."""
    if not chunks:
        return
    hint_at_compiling((pairs[chunk.pair], len(chunk.runs)) for chunk in chunks)
    if workers == 1 and scheduler is None:
        for chunk in chunks:
            if chunk.pair not in given_up:
                yield _run(pairs[chunk.pair], chunk, advance)
        return
    import joblib

    packed: dict[int, bytes] = {}
    for index in dict.fromkeys(chunk.pair for chunk in chunks):
        try:
            packed[index] = cloudpickle.dumps(pairs[index])
        except Exception as error:
            reason = f"{pairs[index].team.label} cannot be sent to workers ({error}); use one"
            yield Outcome(Chunk(index, range(0)), PolicyError(reason))
    with ExitStack() as stack:
        if scheduler is not None:
            stack.enter_context(_connect(scheduler))
            stack.enter_context(joblib.parallel_config(backend="dask"))
        pool = joblib.Parallel(
            -1 if scheduler else workers, return_as="generator_unordered", batch_size=1
        )
        calls = (
            joblib.delayed(_run_packed)(packed[chunk.pair], chunk, __version__)
            for chunk in chunks
            if chunk.pair in packed and chunk.pair not in given_up
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"\d+ tasks", UserWarning)  # Said when we stop early.
            outcomes, unfinished = pool(calls), dict.fromkeys(chunks)
            try:
                for outcome in outcomes:
                    del unfinished[outcome.chunk]
                    advance(len(outcome.chunk.runs))
                    yield outcome
            except KeyboardInterrupt as interrupt:
                running = [chunk.pair for chunk in unfinished if chunk.pair not in given_up]
                if not hasattr(interrupt, "__notes__"):  # A worker's own has the very line.
                    for index in dict.fromkeys(running[:workers]):
                        interrupt.add_note(pairs[index].team.whereabouts())
                raise
            except BrokenExecutor as error:
                reason = str(error).splitlines()[0]
                raise MabnetError(f"a worker process died: {reason}") from error
            finally:
                outcomes.close()


def _run(pair: Pair, chunk: Chunk, advance: Callable[[float], None] | None = None) -> Outcome:
    """Our own warnings travel with the outcome, so that the caller gives each of them once."""
    ours: dict[str, None] = {}
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def collect(message: Any, category: type[Warning], *place: Any) -> None:
            if issubclass(category, MabnetWarning):
                ours[str(message)] = None
            else:
                show_other(message, category, *place)

        warnings.simplefilter("always", MabnetWarning)
        warnings.showwarning = collect  # type: ignore[assignment]
        try:
            result = simulate(
                pair.team, pair.scenario, pair.seed, chunk.runs, advance, pair.by_agent
            )
            return Outcome(chunk, result, tuple(ours))
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(pair.team.whereabouts(interrupt))
            raise
        except MabnetError as error:
            return Outcome(chunk, error)
        except Exception as error:  # A user's protocol or graph function.
            reason = f"running {pair.team.label} failed: {error!r}\n{own_traceback(error)}"
            return Outcome(chunk, PolicyError(reason))


def _run_packed(packed: bytes, chunk: Chunk, version: str) -> Outcome:
    if version != __version__:
        reason = f"a worker has mabnet {__version__}, not {version}; install the same on all"
        return Outcome(chunk, MabnetError(reason))
    try:
        pair = cloudpickle.loads(packed)
    except Exception as error:
        return Outcome(chunk, PolicyError(f"a worker cannot load the policy: {error!r}"))
    with beside_a_bar():
        return _run(pair, chunk)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise MabnetError(missing_extra("a Dask scheduler", "cluster")) from None
    try:
        return Client(scheduler)
    except (OSError, ValueError) as error:
        raise MabnetError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
