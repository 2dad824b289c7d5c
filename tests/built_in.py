"""The names of the built-in policies that need no arguments."""

from mabnet_env.agents.registry import registered

BUILT_IN = sorted(set(registered()) - {"sb3"})
FOR_GAUSSIAN_ARMS = [name for name in BUILT_IN if name not in ("ppo", "ppo-robust", "dqn")]
