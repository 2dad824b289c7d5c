"""An observation as one array, for networks and wrappers that take no dict."""

import numpy as np

from mabnet_env.core.errors import MabnetError, unknown
from mabnet_env.learned.features import KEYS, arm_features, protocol_of
from mabnet_env.policy.base import Observation

_ARRAY_FORMS = ("flat", "features")
FORMS = ("dict", *_ARRAY_FORMS)


def as_array(observation: Observation, form: str) -> np.ndarray:
    """Turns an observation dict into what an environment with `observation=form` gives.

    The benchmark always gives the dict, so a policy that was trained on "flat" or "features"
    begins with this.

    Args:
        observation: One agent's dict, or a batch, in which each array has a leading axis of rows.
        form: "flat" for all the dict's numbers in a row, or "features" for ten scale-free numbers
            for each arm. The features need rewards in [0, 1], and the consensus protocol or
            push-sum.

    Returns:
        A float32 array of shape (size,) for "flat", or (arms, 10) for "features". That of a batch
        has a leading axis of rows.

    Example:
        >>> from mabnet_env import as_array, mabnet_v0
        >>> env = mabnet_v0.parallel_env(graph="cycle(n=4)", arms=[0.7, 0.5, 0.3])
        >>> observations, infos = env.reset(seed=0)
        >>> as_array(observations["agent_0"], "features").shape
        (3, 10)
    """
    if form not in _ARRAY_FORMS:
        raise unknown("form", form, _ARRAY_FORMS)
    if not hasattr(observation, "keys") or "counts" not in observation:
        raise MabnetError("as_array takes one agent's observation: observations[agent]")
    batch_shape = np.shape(observation["counts"])[:-1]  # It is empty for one agent.
    if form == "flat":  # In the order in which Gymnasium flattens a Dict.
        parts = [np.reshape(observation[key], (*batch_shape, -1)) for key in sorted(observation)]
        return np.concatenate(parts, axis=-1, dtype=np.float32)
    if batch_shape:
        return arm_features(observation)
    keys = KEYS[protocol_of(observation)]
    batch_of_one = {key: np.asarray(observation[key], np.float32)[None] for key in keys}
    return arm_features(batch_of_one)[0]
