"""push-klucb against a plain transcription of its index, and on close arms."""

import math

import pytest

from mabnet_env import MabnetError, evaluate, make_policy
from tests import transcription as plain
from tests.helpers import random_graph, real_links
from tests.policies.playing import arms_with, is_best, rounds


def index(n, s, total, scale, sd):
    if n == 0:
        return math.inf
    if not sd:
        n, s = n + 1, s + 0.5
    return plain.kl_index(s / n, scale * max(math.log(total / n), 0) / n, sd)


@pytest.mark.parametrize("sd", [None, 3])
@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 0.5), (2, 1), (3, 0), (4, 2)])
def test_every_round_agrees(seed, scale, sd):
    graph = random_graph(seed, directed=seed >= 3)
    setting = real_links(seed, graph) if seed else {}
    setting |= {"arms": arms_with(sd, "random(n=5)"), "initial_pulls": seed != 2, "max_cycles": 50}
    spec = f"push-klucb(scale={scale})"
    policy = make_policy(spec)
    for _, before, arms, *_ in rounds(spec, graph, seed, **setting):
        for seen, arm in zip(before, arms, strict=True):
            n, s = seen["pooled_counts"].tolist(), seen["pooled_sums"].tolist()
            indices = {k: index(n[k], s[k], sum(n), scale, sd) for k in range(5)}
            assert is_best(arm, indices)
            if n[arm] > 0:  # `watch` draws `index`, which `act` does not call on [0, 1].
                assert policy.index(seen, arm) == pytest.approx(indices[arm], abs=1e-3)


def test_a_negative_scale_is_refused():
    with pytest.raises(MabnetError, match="scale"):
        make_policy("push-klucb(scale=-1)")


@pytest.mark.slow
def test_on_close_arms_no_run_gets_stuck():
    arms = [0.55, 0.5, 0.5, 0.5, 0.5]
    result = evaluate("push-klucb", graph="gnp(n=10)", arms=arms, max_cycles=10_000, runs=200)
    assert result.run_regret.max() <= 150
