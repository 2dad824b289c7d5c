"""Scale-free features: the same few numbers for each arm, on any graph and at any horizon.

Saved weights depend on these definitions: a change needs a new weights format.
"""

from collections.abc import Container

import numpy as np

from mabnet_env.core.errors import MabnetError
from mabnet_env.core.kernels import helper, kernel
from mabnet_env.engine.keys import REWARD_SD
from mabnet_env.policy.base import Observation

N_FEATURES = 10
# The observation keys that each protocol's features are made from, in its kernel's order.
KEYS = {
    "consensus": ("estimates", "sample_means", "counts", "max_counts", "degree", "round"),
    "push-sum": ("pooled_counts", "pooled_sums", "counts", "network_size", "round"),
}
_SINGLE_NUMBERS = ("degree", "network_size", "round")  # The other keys have a number per arm.
EVIDENCE = 0  # Under push-sum, this feature is the evidence against an arm, over MOST_EVIDENCE.
MOST_EVIDENCE = 24.0


def protocol_of(keys: Container[str]) -> str:
    """The protocol whose features these observation keys allow."""
    _require_bounded_rewards(keys)
    for protocol, needed in KEYS.items():
        if all(key in keys for key in needed):
            return protocol
    raise MabnetError("the scale-free features need the consensus protocol or push-sum")


def _require_bounded_rewards(keys: Container[str]) -> None:
    if REWARD_SD in keys:
        raise MabnetError(
            "the features, and the networks that read them, are made for rewards in [0, 1], and "
            'Gaussian arms pay any number; to train on those, use observation="dict" or "flat"'
        )


def arm_features(observations: Observation, protocol: str | None = None) -> np.ndarray:
    """(rows, arms, N_FEATURES) in [0, 1], from a batch of observations.

    Neighbours enter only through what the protocol shows, so their order and number do not matter.
    """
    _require_bounded_rewards(observations)
    protocol = protocol or protocol_of(observations)
    shape = observations["counts"].shape
    arrays = {key: np.asarray(observations[key]) for key in KEYS[protocol]}
    if len(shape) != 2:
        raise MabnetError(f"the features need counts of shape (rows, arms), not {shape}")
    rows, n_arms = shape
    for key, values in arrays.items():  # The kernels check no index.
        expected = (rows, 1) if key in _SINGLE_NUMBERS else (rows, n_arms)
        if values.shape != expected:
            raise MabnetError(f"the features need {key} of shape {expected}, not {values.shape}")

    features = np.empty((rows, n_arms, N_FEATURES), np.float32)
    if protocol == "consensus":
        _from_consensus(features, *arrays.values())
    else:
        _from_push_sum(features, *arrays.values())
    return features


@kernel
def _from_consensus(
    features: np.ndarray,
    z: np.ndarray,
    own_means: np.ndarray,
    n: np.ndarray,
    m: np.ndarray,
    degree: np.ndarray,
    rounds: np.ndarray,
) -> None:
    """Fills `features` from the estimates z, the counts n and the largest counts m."""
    for row in range(len(z)):
        top = 0.0  # The highest estimate.
        for arm in range(z.shape[1]):
            top = max(top, min(z[row, arm], 1.0))
        log_t = np.log(rounds[row, 0] + 2.0)
        root_degree = np.sqrt(degree[row, 0])
        for arm in range(z.shape[1]):
            estimate = min(max(z[row, arm], 0.0), 1.0)
            pulls = max(n[row, arm], 1.0)
            # The evidence against an arm is its gap, in standard errors.
            evidence = (top - estimate) * np.sqrt(pulls) * root_degree
            out = features[row, arm]
            out[0] = estimate
            out[1] = own_means[row, arm]
            out[2] = top - estimate
            out[3] = estimate == top
            out[4] = evidence / (1.0 + evidence)
            out[5] = evidence / (np.sqrt(log_t) + evidence)
            out[6] = 1.0 / np.sqrt(pulls)
            out[7] = pulls / max(m[row, arm], pulls)
            out[8] = 1.0 / root_degree
            out[9] = 1.0 / (1.0 + log_t / 2.0)


@kernel
def _from_push_sum(
    features: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
    own_counts: np.ndarray,
    size: np.ndarray,
    rounds: np.ndarray,
) -> None:
    """Fills `features` from the network's pooled counts and sums, and its estimated size."""
    for row in range(len(counts)):
        leader = 0  # The arm with the highest mean. That mean is `top`, from `top_n` samples.
        top = 0.0
        top_n = 0.0
        total_n = 0.0
        for arm in range(counts.shape[1]):
            n, mean = _smoothed(counts[row, arm], sums[row, arm])
            total_n += n
            if mean > top:
                leader = arm
                top = mean
                top_n = n
        top_entropy = _entropy(top)
        agents = max(size[row, 0], 1.0)
        lateness = _saturated(np.log(rounds[row, 0] + 1.0), 6)
        experience = np.log(total_n)
        for arm in range(counts.shape[1]):
            n, mean = _smoothed(counts[row, arm], sums[row, arm])
            evidence = 0.0  # The log likelihood ratio against a mean shared with the leader.
            if arm != leader:
                joint = _entropy((n * mean + top_n * top) / (n + top_n))
                evidence = max(n * (joint - _entropy(mean)) + top_n * (joint - top_entropy), 0.0)
            out = features[row, arm]
            out[EVIDENCE] = min(evidence / MOST_EVIDENCE, 1.0)
            out[1] = _saturated(np.sqrt(evidence), 1.5)
            out[2] = mean == top
            out[3] = mean
            out[4] = top - mean
            out[5] = _saturated(np.log(n), 6)
            out[6] = _saturated(agents * own_counts[row, arm], n)  # Over 1/2 while news is late.
            out[7] = _saturated(experience, 8)
            out[8] = lateness
            out[9] = 1.0 / np.sqrt(agents)


@helper
def _smoothed(count: float, total: float) -> tuple[float, float]:
    """The count and mean with half a success and half a failure added."""
    n = max(np.float64(count), 0.0)
    return n + 1.0, (min(max(total, 0.0), n) + 0.5) / (n + 1.0)


@helper
def _entropy(p: float) -> float:
    return -p * np.log(p) - (1.0 - p) * np.log(max(1.0 - p, 1e-300))


@helper
def _saturated(value: float, half: float) -> float:
    """Squeezes a value from [0, inf) into [0, 1), so that `half` becomes 1/2."""
    return value / (value + half)
