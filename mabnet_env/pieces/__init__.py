"""Pieces to build a policy from. They work alike in plain Python and in compiled code."""

from mabnet_env.core.checks import flag, real, whole
from mabnet_env.pieces.choosing import best_arm, best_arms, log_time, pick, untried_arm
from mabnet_env.pieces.draws import beta_draw, normal_draw
from mabnet_env.pieces.kl import best_kl_arm, kl_index
from mabnet_env.pieces.scale import sigma_of

__all__ = [
    "best_arm",
    "best_arms",
    "best_kl_arm",
    "beta_draw",
    "flag",
    "kl_index",
    "log_time",
    "normal_draw",
    "pick",
    "real",
    "sigma_of",
    "untried_arm",
    "whole",
]
