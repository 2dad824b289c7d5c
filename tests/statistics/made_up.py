"""Results with made-up regrets, so that each kind of verdict can be had without playing for it."""

import dataclasses
import functools

import numpy as np

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.results.result import some_runs
from mabnet_env.results.result_set import ResultSet

# A run that is stuck on the worse arm has a regret of 50.
SETTING = {"graph": "empty(n=1)", "arms": [0.75, 0.25], "max_cycles": 100}


@functools.cache
def _played(policies, sweep=None):
    """One real run of each policy, which lends the made-up ones its header and its shapes."""
    specs = dict.fromkeys(policies, "ucb1")
    values = {key: list(listed) for key, listed in sweep} if sweep else None
    return as_result_set(compare(specs, **SETTING, runs=1, sweep=values, progress=False))


def around(mean, spread=1.0, runs=20):
    """Regrets that lie alternately above and below a mean."""
    return mean + spread * np.resize([1.0, -1.0], runs)


def result_with(regrets, explores=True):
    """A result with these regrets. Unless it explores, it pulls the worse arm only once a run."""
    (template,) = _played(("a",)).by_pair.values()
    runs = len(regrets)
    pulls = [50, 50] if explores else [99, 1]
    return dataclasses.replace(
        some_runs(template, np.zeros(runs, int)),
        final_regret=np.array(regrets, float)[:, None],
        mean_curve=np.outer(regrets, template.rounds / template.rounds[-1]),
        pulls=np.tile(pulls, (runs, 1)),
    )


def results_with(*scenarios, risky=(), contenders=None, sweep=None):
    """A job's results, from each scenario's regrets by policy. The `risky` ones explore little."""
    swept = tuple((key, tuple(values)) for key, values in sweep.items()) if sweep else None
    header = _played(tuple(scenarios[0]), swept).header
    facts = {}
    by_pair = {}
    for name, regrets in zip(header.scenarios, scenarios, strict=True):
        for policy, own in regrets.items():
            by_pair[name, policy] = result_with(own, explores=policy not in risky)
        facts[name] = dataclasses.replace(
            header.scenarios[name], runs=len(own), contenders=contenders
        )
    return ResultSet(dataclasses.replace(header, scenarios=facts), by_pair)
