"""Small jobs and their reports, which the tests of the report share."""

from pathlib import Path
from typing import NamedTuple

import pytest

from mabnet_env import Comparison, compare, run_suite
from tests.display.report.reading import NASTY


class Reported(NamedTuple):
    results: Comparison
    file: Path


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    def write(results):
        return Reported(results, results.report(tmp_path_factory.mktemp("report") / "page.html"))

    return write


@pytest.fixture(scope="session")
def one_scenario(reported):
    policies = {"paper": "dec-klucb", NASTY: lambda o: 0, "alone": "klucb"}
    return reported(compare(policies, graph="star(n=4)", arms=[0.6, 0.4], max_cycles=600, runs=12))


@pytest.fixture(scope="session")
def two_keys(reported):
    sweep = {"graph.n": [16, 4, 8], "latency": [0, 3]}
    settings = {"graph": "complete(n=4)", "arms": [0.9, 0.1], "max_cycles": 60, "runs": 5}
    return reported(compare(["dec-ucb1", "random"], sweep=sweep, **settings))


@pytest.fixture(scope="session")
def suite(reported):
    """The shipped scores, for which nothing is played."""
    return reported(run_suite(["dec-klucb"], quick=True))
