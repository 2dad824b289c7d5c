"""Draws the README's GIF."""

from pathlib import Path

from mabnet_env import watch

setting = {
    "graph": "small-world(n=12, k=4, p=0.2)",
    "arms": [0.7, 0.5, 0.4, 0.2],
    "max_cycles": 500,
}
watch("dec-klucb", seed=1, **setting).save(Path(__file__).with_suffix(".gif"))
