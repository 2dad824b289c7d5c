"""The random settings that `ppo-robust` is trained and validated on."""

from functools import partial
from typing import Any

import numpy as np

from mabnet_env.problem import families
from mabnet_env.problem.network import Network

TEAM_SIZES = (3, 5, 8, 12, 20, 40)
N_ARMS = 6
HORIZONS = 200, 8000


def draw_setting(agents: int, rng: np.random.Generator) -> dict[str, Any]:
    """Environment arguments. Each trouble with links comes on its own, so some come together."""
    horizon, width = round(_log_uniform(*HORIZONS, rng)), _log_uniform(0.04, 1, rng)
    low = 0.0 if rng.random() < 0.15 else rng.uniform(0, 1 - width)
    directed = bool(rng.random() < 0.15)
    troubles = {
        "latency": (0, int(rng.integers(1, 16))),
        "message_loss": rng.uniform(0, 0.7),
        "link_failure": rng.uniform(0, 0.7),
        "schedule": None if directed else "gossip",
        "stop_rounds": [
            round(_log_uniform(5, horizon, rng)) if i % 2 else None for i in range(agents)
        ],
        "unlucky_start": rng.uniform(0, 1),
    }
    return {
        "graph": partial(_draw_graph, agents, directed),
        "arms": f"random(n={N_ARMS}, low={low}, high={low + width})",
        "max_cycles": horizon,
        **{name: value for name, value in troubles.items() if rng.random() < 0.15},
    }


def _draw_graph(agents: int, directed: bool, rng: np.random.Generator) -> Network:
    """From rings and trees to cliques."""
    kind = rng.random()
    if kind < 0.15:
        return families.cycle(agents, directed)
    if kind < 0.35 and not directed:
        return families.scale_free(agents, 1)(rng)
    return families.gnp(agents, rng.uniform(1.5 * np.log(agents) / agents, 1), directed)(rng)


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
