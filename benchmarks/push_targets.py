"""The regret of push-thompson and push-klucb on the settings that they are meant for.

An argument, if given, is the seed.
"""

import os
import sys
from functools import partial

from measuring import row

from mabnet_env import Result, evaluate

SEED = int(sys.argv[1]) if len(sys.argv) > 1 else 0
play = partial(
    evaluate, seed=SEED, arms="bernoulli", max_cycles=5000, runs=400, workers=os.cpu_count()
)
ROUGH = {"latency": 5, "message_loss": 0.5}


def report(what: str, result: Result, at_most: float = 0) -> None:
    row(what, result.mean_regret.mean, "regret", at_most=at_most)
    tails = f"99th percentile {result.tail(0.99):.1f}, worst run {result.tail(1):.1f}"
    print(f"    {result.mean_regret}, {tails}")


if __name__ == "__main__":
    for graph in ("gnp(n=20, p=0.5)", "cycle(n=20)", "gnp(n=20, p=0.3, directed=True)"):
        report(graph, play("push-thompson", graph=graph), 2.4)
        report(f"{graph}, rough links", play("push-thompson", graph=graph, **ROUGH), 4)
    report("star(n=200)", play("push-thompson", graph="star(n=200)", max_cycles=2000, runs=20), 1)

    close = partial(play, graph="gnp(n=10)", arms=[0.55, *[0.5] * 4], max_cycles=10_000, runs=1000)
    census = close("census-thompson")
    push = close("push-thompson")
    report("close arms, census-thompson", census)
    report("close arms", push, round(census.mean_regret.mean, 2))
    print(f"    paired difference {push.difference(census)}")
    print(f"    runs above 150: {(push.run_regret > 150).sum()}")
    for policy in ("push-klucb", "push-klucb(scale=0.5)"):
        result = close(policy)
        report(f"close arms, {policy}", result)
        print(f"    runs above 150: {(result.run_regret > 150).sum()}")

    for what, links in (("perfect links", {}), ("rough links", ROUGH)):
        result = play("push-thompson", max_cycles=1_000_000, runs=10, **links)
        report(f"1,000,000 rounds, {what}", result)
        second_half = result.mean_curve[:, 100] - result.mean_curve[:, 50]  # Of 100 checkpoints.
        print(f"    in the second half: {second_half.mean():.2f}")
