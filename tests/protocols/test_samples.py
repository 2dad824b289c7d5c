"""The protocol that shares raw samples."""

import numpy as np
import pytest

from mabnet_env.engine.engine import Engine
from mabnet_env.engine.scenario import Scenario
from mabnet_env.protocols import Samples


@pytest.mark.parametrize("arm", [-1, 0.5, 2, 1e9])
def test_a_sample_of_an_arm_that_does_not_exist_is_ignored(arm):
    class Garbled(Samples):
        def update(self, state, own, inbox):
            updated = super().update(state, own, inbox)
            updated["sample"][:, 0] = arm
            return updated

    engine = Engine(Scenario(protocol=Garbled(), graph="path(n=3)", arms=[0.5, 0.5]), 0, range(1))
    for _ in range(4):
        engine.step(np.array([0, 1, 0]))
    np.testing.assert_array_equal(engine.state["pooled_counts"], engine.bandits.history.counts)
