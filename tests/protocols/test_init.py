"""Finding a protocol by its name."""

import pytest

from mabnet_env import MabnetError, mabnet_v0


def test_gossip_is_pointed_to_the_schedule():
    with pytest.raises(MabnetError, match='write schedule="gossip"'):
        mabnet_v0.parallel_env(protocol="gossip")
