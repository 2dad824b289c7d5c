"""Reading an experiment from a TOML file."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, evaluate, load_results
from mabnet_env.experiments.experiment import Experiment
from mabnet_env.experiments.experiment_file import SHIPPED, read_experiment
from tests.files.contact_examples import result_of_contacts, write_contacts
from tests.files.savings import SAVINGS
from tests.helpers import assert_same_result


@pytest.mark.parametrize(
    "line",
    [r'graph = "data\test.csv"', r'arms = "C:\Users\a.csv"', r'policy = [{spec = "a\bad.py:f"}]'],
)
def test_a_path_that_toml_would_mangle_is_refused(line, mabnet):
    Path("study.toml").write_text(line)
    assert "a backslash begins an escape" in mabnet("run", "study.toml")[2]


EXPERIMENT = """name = "Café"
runs = 2
max_cycles = 10
[[Scenario]]
name = "ring"
sweep = { graph = ["cycle(n=3)", "cycle(n=3, directed=True)"] }
[[policy]]
spec = "dec-ucb1"
sweep = { beta = [1, 0.5], delay = [0, 2] }
[[policy]]
spec = "dec-thompson"
"""


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("saving", SAVINGS)
def test_sweeps_and_pairs_that_cannot_run(saving, mabnet):
    Path("e.toml").write_bytes(SAVINGS[saving](EXPERIMENT))
    code, out, _ = mabnet("run", "e.toml", "--out", "out")
    assert code == 0
    reason = (
        "cannot run at graph = cycle(n=3, directed=True): protocol 'totals' needs an undirected"
    )
    assert f"dec-thompson {reason}" in " ".join(out.split())
    saved = load_results("out")
    assert (saved.header["name"], len(saved)) == ("Café", 9)
    expected = evaluate("dec-ucb1(beta=0.5, delay=2)", graph="cycle(n=3)", runs=2, max_cycles=10)
    assert_same_result(saved["ring(graph='cycle(n=3)')", "dec-ucb1(beta=0.5, delay=2)"], expected)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("runs = 2", "rusn = 2", "did you mean 'runs'"),
        ("runs = 2", "runs = 0,5", "line 2"),
        ("runs = 2", "runs = '2'", "must be a whole number"),
        ("runs = 2", "format = 2", "upgrade mabnet"),
        ("runs = 2", "seed = 2026-01-01", "date"),
        ("runs = 2", "arms = " + "[" * 2000 + "]" * 2000, "nested"),
        ("{ graph", "{ grph", "did you mean 'graph'"),
        ("[1, 0.5]", "1", "needs a list"),
        ("beta", "bet", "did you mean 'beta'"),
        ('spec = "dec-thompson"', 'name = "x"', "needs the key 'spec'"),
        ("[[Scenario]]", "[scenario]", "[[scenario]] tables"),
        ('name = "ring"', 'policies = ["ucb1"]', "unknown policy"),
        ('name = "ring"', 'arms = { file = "e.toml", colum = 1 }', "unknown file argument"),
        ("runs = 2", "figure = [{ name = '../x' }]", "cannot be one"),
    ],
    ids=range(14),
)
def test_bad_experiments(old, new, cause, mabnet):
    Path("e.toml").write_text(EXPERIMENT.replace(old, new), "utf-8")
    code, _, error = mabnet("run", "e.toml")
    assert (code, error.count("\n")) == (2, 1)
    assert cause in error


def test_damaged_experiments_give_our_own_error(folder):
    rng = np.random.default_rng(0)
    outcomes = set()
    for _ in range(600):
        start = rng.integers(len(EXPERIMENT))
        junk = "".join(rng.choice(list("019-.,\"'[](){}=# \n"), rng.integers(3)))
        Path("e.toml").write_text(
            EXPERIMENT[:start] + junk + EXPERIMENT[start + rng.integers(4) :], "utf-8"
        )
        try:
            outcomes.add(bool(Experiment(read_experiment(Path("e.toml")), folder).pairs))
        except MabnetError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.filterwarnings("default:dec-klucb has no theorem on directed")
def test_the_standard_suite_is_frozen(mabnet):
    assert mabnet("run", "standard-v1", "--runs", 2, "--max-cycles", 5, "--out", "out")[0] == 0
    assert load_results("out").header["name"] == "standard-v1 (modified)"
    suite = read_experiment(SHIPPED["standard-v1"])
    del suite["policy"]
    frozen = Path(__file__).parents[1] / "fixtures" / "standard-v1.json"
    assert suite == json.loads(frozen.read_text())


def test_an_experiment_file_and_its_report(mabnet):
    Path("study").mkdir()
    Path(write_contacts()).rename("study/met.dat")
    Path("study/links.toml").write_text(
        "runs = 8\nmax_cycles = 30\n"
        "[[scenario]]\nname = 'met'\nschedule = { file = 'met.dat', time_step = 20 }\nruns = 2\n"
        "[[scenario]]\nname = 'bad'\ngraph = 'path(n=3)'\nlatency = [1, 2]\nmessage_loss = 0.5\n"
        "stop_rounds = [9, inf, inf]\nfaulty = 1\n"
        "[[policy]]\nspec = 'dec-ucb1'\n"
        "[[claim]]\nsays = 'x'\nscenario = 'bad'\ngroups = { left = [0], middle = [1] }\n"
    )
    assert mabnet("run", "study/links.toml", "--out", "out")[0] == 0
    assert mabnet("report", "out")[0] == 0
    results = load_results("out")
    page = Path("out/report.html").read_text("utf-8")
    assert_same_result(results["met", "dec-ucb1"], result_of_contacts())
    assert (
        "Latency: [1, 2]. Agents that leave: 1. "
        "Fault: flip, in 1 of the agents, whose regret does not count." in page
    )
    assert [pair["leading_term"] for pair in results.header["pairs"]] == [None, None]
    bad = results["bad", "dec-ucb1"]
    both = bad.final_regret[~bad.honest[:, 2]]
    (claim,) = csv.DictReader(Path("out/claims.csv").read_text("utf-8-sig").splitlines())
    assert float(claim["difference"]) == pytest.approx((both[:, 0] - both[:, 1]).mean(), abs=1e-4)
    assert results.to_pandas("agents").honest.sum() == 2 * 4 + 8 * 2
    assert results.to_pandas().messages_sent[1] == bad.messages_sent.mean()
