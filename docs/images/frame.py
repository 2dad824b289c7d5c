"""Draws the frame in environment.md."""

from pathlib import Path

from matplotlib.image import imsave

from mabnet_env import mabnet_v0
from policies import DecentralizedKLUCB

env = mabnet_v0.parallel_env(
    graph="geometric(n=24, radius=0.33)", max_cycles=192, render_mode="rgb_array"
)
policy = DecentralizedKLUCB(seed=0)
observations, _ = env.reset(seed=0)
while env.agents:
    observations, *_ = env.step({agent: policy.act(observations[agent]) for agent in env.agents})
imsave(Path(__file__).with_suffix(".png"), env.render())
