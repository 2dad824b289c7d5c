"""Pieces to build a policy from. They work alike in plain Python and in compiled code."""

from mabnet_env.core.checks import flag, real, whole
from mabnet_env.pieces.beta import beta_draw
from mabnet_env.pieces.choosing import best_arm, best_arms, log_time, pick, untried_arm
from mabnet_env.pieces.kl import best_kl_arm, kl_index

__all__ = [
    "best_arm",
    "best_arms",
    "best_kl_arm",
    "beta_draw",
    "flag",
    "kl_index",
    "log_time",
    "pick",
    "real",
    "untried_arm",
    "whole",
]
