"""The built-in policies' scores in each run of a suite, so that only a user's policy is played.

They hold for any scored experiment with the same scenarios, and for any first part of the runs.
Each suite has a file of them, which is part of the package and no stored format.
`benchmarks/leaderboard.py` writes it.

A file's header lists each scenario's configuration, with the message size of each policy that ran
there. The arrays of scenario number i are "i/rounds", "i/fingerprints", and "i/field" for each
field of `_PackedResult`, with a row for each of those policies.
"""

import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mabnet_env.core.archive import read_archive, write_archive
from mabnet_env.core.errors import MabnetError, warn
from mabnet_env.core.streams import Purpose, run_key
from mabnet_env.engine.scenario import Scenario
from mabnet_env.results.header import Configuration, ScenarioConfiguration
from mabnet_env.results.result import Result
from mabnet_env.results.result_set import PairKey, ResultSet

FILES = {
    suite: Path(__file__).parent / "suites" / f"{suite}.npz"
    for suite in ("standard-v2", "gaussian-v1", "attacks-v1")
}
_KIND = "shipped scores"
_FORMAT = 1
_CHECKPOINTS = [0, 1, 3, 6, 12, 25, 50, 75, 100]  # Of a result's 101.
_LEVELS = 255  # A curve is kept as bytes, in these steps of its final value.


class _PackedResult(NamedTuple):
    """What is kept of a `Result`. Each array has a row for each run.

    Attributes:
        regret, worst: The final values of the mean curve and of the worst curve.
        shapes: (runs, 2, checkpoints - 2) those two curves between their first and last points,
            in `_LEVELS` steps of their final values.
    """

    regret: np.ndarray
    worst: np.ndarray
    shapes: np.ndarray
    pulls: np.ndarray
    stuck: np.ndarray
    messages_sent: np.ndarray


class _Instances(NamedTuple):
    """What all policies meet in each run. It is drawn again, so it need not be kept.

    Attributes:
        fingerprints: A checksum of all that libraries draw for each run. Every other draw comes
            from mabnet's own streams, which start from the run's keys.
        reward_sd: The sd of Gaussian arms, or else NaN.
    """

    fingerprints: np.ndarray
    means: np.ndarray
    run_keys: np.ndarray
    reward_sd: float


def shipped_results(
    configuration: Configuration, scenarios: Mapping[str, Scenario]
) -> dict[PairKey, Result]:
    """The results of the pairs of an experiment that need not be played."""
    if not configuration.scored or configuration.replay:
        return {}
    found: dict[PairKey, Result] = {}
    for file in FILES.values():
        found |= _results_in(file, configuration, scenarios)
    return found


def _results_in(
    file: Path, configuration: Configuration, scenarios: Mapping[str, Scenario]
) -> dict[PairKey, Result]:
    """The results that one suite's file has for an experiment."""
    try:
        listing, arrays = read_archive(file, _KIND, _FORMAT)
    except MabnetError as error:
        warn(f"the built-in policies are played, since {error}")
        return {}

    found = {}
    drawn_otherwise = []
    for index, (shipped_json, message_sizes) in enumerate(listing["scenarios"]):
        shipped = ScenarioConfiguration.from_json(shipped_json)
        shipped_specs = list(message_sizes)
        for name, wanted in configuration.scenarios.items():
            if not _covers(shipped, wanted):
                continue
            runs = int(wanted.runs)
            instances = _draw_instances(scenarios[name], wanted.seed, runs)
            if not np.array_equal(instances.fingerprints, arrays[f"{index}/fingerprints"][:runs]):
                drawn_otherwise.append(name)
                continue
            for policy in wanted.policies:
                spec = configuration.policies[policy].spec
                if spec not in shipped_specs:
                    continue
                row = shipped_specs.index(spec)
                fields = [arrays[f"{index}/{field}"][row, :runs] for field in _PackedResult._fields]
                found[name, policy] = _unpack(
                    _PackedResult(*fields),
                    message_sizes[spec],
                    arrays[f"{index}/rounds"],
                    instances,
                )
    if drawn_otherwise:
        warn(
            f"this NumPy or networkx draws other instances of {', '.join(drawn_otherwise)} than "
            "those of the shipped scores, so the built-in policies are played there too"
        )
    return found


def write_shipped(results: ResultSet, scenarios: Mapping[str, Scenario]) -> None:
    """Keep the results of a whole suite, played in full."""
    configuration = results.header.configuration
    listed = []
    arrays = {}
    for index, (name, configured) in enumerate(configuration.scenarios.items()):
        records = results.header.done_in(name)
        played = [results[name, record.policy] for record in records]
        packed = [_pack(result) for result in played]
        for field in _PackedResult._fields:
            arrays[f"{index}/{field}"] = np.array([getattr(each, field) for each in packed])
        arrays[f"{index}/rounds"] = played[0].rounds[_CHECKPOINTS]
        instances = _draw_instances(scenarios[name], configured.seed, int(configured.runs))
        arrays[f"{index}/fingerprints"] = instances.fingerprints
        message_sizes = {record.policy: record.message_size for record in records}
        listed.append([configured.to_json(), message_sizes])
    write_archive(FILES[results.header.name], _KIND, _FORMAT, {"scenarios": listed}, arrays)


def _covers(shipped: ScenarioConfiguration, wanted: ScenarioConfiguration) -> bool:
    """Whether the wanted scenario is the shipped one, with no more runs, and with any policies."""
    is_the_same = replace(wanted, runs=shipped.runs, policies=shipped.policies) == shipped
    return is_the_same and int(wanted.runs) <= int(shipped.runs)


def _draw_instances(scenario: Scenario, seed: int, runs: int) -> _Instances:
    fingerprints = np.empty(runs, np.uint32)
    means = np.empty((runs, scenario.n_arms))
    keys = np.array([run_key(seed, run, Purpose.REWARDS) for run in range(runs)])
    for run in range(runs):
        network = scenario.graph.draw(seed, run)
        shuffled_means, order = scenario.arms.draw(seed, run, scenario.shuffle_arms)
        means[run, order] = shuffled_means
        # Processors may round the means' last bit apart, which changes no instance that matters.
        unit = scenario.arms.sd or 1.0
        rounded_means = np.round(1e9 * shuffled_means / unit).astype(np.int64)
        parts = [network.senders, network.receivers, order, rounded_means, keys[run : run + 1]]
        fingerprints[run] = zlib.crc32(b"".join(part.astype("<u8").tobytes() for part in parts))
    return _Instances(fingerprints, means, keys, scenario.arms.sd or np.nan)


def _pack(result: Result) -> _PackedResult:
    curves = np.stack([result.mean_curve, result.worst_curve], axis=1)[:, :, _CHECKPOINTS]
    final_values = np.maximum(curves[:, :, -1:], 1e-300)  # A curve may stay at 0.
    shapes = curves[:, :, 1:-1] / final_values
    return _PackedResult(
        regret=result.run_regret,
        worst=result.worst_curve[:, -1].astype(np.float32),
        shapes=np.round(_LEVELS * shapes).astype(np.uint8),
        pulls=result.pulls.astype(np.uint32),
        stuck=result.stuck.astype(bool),
        messages_sent=result.messages_sent.astype(np.uint32),
    )


def _unpack(
    packed: _PackedResult, message_size: int, rounds: np.ndarray, instances: _Instances
) -> Result:
    runs = len(packed.regret)
    messages_sent = packed.messages_sent.astype(float)
    shapes = np.zeros((runs, 2, len(rounds)))  # Each rises from 0 to 1.
    shapes[:, :, 1:-1] = packed.shapes / _LEVELS
    shapes[:, :, -1] = 1
    return Result(
        final_regret=np.empty((runs, 0)),
        rounds=rounds,
        mean_curve=shapes[:, 0] * packed.regret[:, None],
        worst_curve=shapes[:, 1] * packed.worst[:, None],
        agent_curves=np.empty((runs, len(rounds), 0), np.float32),
        degrees=np.empty((runs, 0), np.int32),
        means=instances.means,
        pulls=packed.pulls.astype(np.int64),
        numbers_sent=messages_sent * message_size,
        run_keys=instances.run_keys,
        reward_sd=np.full(runs, instances.reward_sd),
        messages_sent=messages_sent,
        stuck=packed.stuck.astype(np.float32),
    )
