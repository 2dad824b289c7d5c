"""Scale-free features: the same few numbers for each arm, on any graph and at any horizon."""

import numpy as np

from mabnet_env.agents.policy import Observation
from mabnet_env.core.errors import MabnetError
from mabnet_env.core.kernels import kernel

N_FEATURES = 10
KEYS = ("estimates", "sample_means", "counts", "max_counts", "degree", "round")


def arm_features(observations: Observation) -> np.ndarray:
    """(rows, arms, N_FEATURES) in [0, 1], from a batch of consensus observations.

    Neighbours enter only through z, m and the degree, so their order and number do not matter.
    Saved weights depend on these definitions: a change needs a new weights format.
    """
    arrays, shape = [np.asarray(observations[key]) for key in KEYS], observations["counts"].shape
    if len(shape) != 2:
        raise MabnetError(f"the features need counts of shape (rows, arms), not {shape}")
    for key, values in zip(KEYS, arrays, strict=True):
        expected = (shape[0], 1) if key in ("degree", "round") else shape
        if values.shape != expected:
            raise MabnetError(f"the features need {key} of shape {expected}, not {values.shape}")
    features = np.empty((*shape, N_FEATURES), np.float32)
    z, own_means, n, m, degree, rounds = arrays
    _fill(z, own_means, n, m, degree, rounds, features)
    return features


@kernel
def _fill(
    z: np.ndarray,
    own_means: np.ndarray,
    n: np.ndarray,
    m: np.ndarray,
    degree: np.ndarray,
    rounds: np.ndarray,
    features: np.ndarray,
) -> None:
    for row in range(len(z)):
        top = 0.0
        for arm in range(z.shape[1]):
            top = max(top, min(z[row, arm], 1.0))
        log_t, root_degree = np.log(rounds[row, 0] + 2.0), np.sqrt(degree[row, 0])
        for arm in range(z.shape[1]):
            estimate, pulls = min(max(z[row, arm], 0.0), 1.0), max(n[row, arm], 1.0)
            evidence = (
                (top - estimate) * np.sqrt(pulls) * root_degree
            )  # The gap in standard errors.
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
