"""Small sweeps, each played once, for the tests of plots."""

from functools import cache

from mabnet_env import compare

SMALL = {"max_cycles": 20, "runs": 3, "progress": False}
SIZES = [8, 2, 4]
LOSSES = [0, 0.5]
BETAS = [0.01, 0.1, 1]


@cache
def by_size_and_loss():
    sweep = {"graph.n": SIZES, "message_loss": LOSSES}
    return compare(["dec-ucb1", "ucb1"], graph="path(n=2)", sweep=sweep, **SMALL)


@cache
def by_beta():
    return compare(["dec-ucb1", "ucb1"], graph="path(n=3)", sweep={"policy.beta": BETAS}, **SMALL)
