"""A user's attack function."""

from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, Protocol, compare, evaluate, load_results, mabnet_v0
from tests.helpers import assert_same_result, random_actions, random_graph, real_links

SMALL = {"graph": "complete(n=4)", "arms": [0.6, 0.5, 0.2], "faulty": 2, "max_cycles": 30}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("policy", ["dec-ucb1", "push-thompson", "dpe2", "trust-thompson"])
def test_an_attack_that_tells_the_truth_changes_nothing(policy, seed):
    graph = random_graph(seed, connected=True)
    setting = {"graph": graph, "max_cycles": 50, "runs": 2}
    setting |= real_links(seed, graph) if seed else {}
    truthful = evaluate(policy, faulty=1, fault=lambda message, *_: message, **setting)
    honest = evaluate(policy, **setting)
    np.testing.assert_array_equal(truthful.final_regret, honest.final_regret)
    np.testing.assert_array_equal(truthful.messages_sent, honest.messages_sent)


class Listener(Protocol):
    """Sends the round, and shows what each way of reading the inbox makes of the messages."""

    sends = remembers = ("clock",)
    shows = ("clock", "mixed", "largest", "others", "largest_kept")

    def start(self, own):
        return dict.fromkeys(self.shows, np.zeros((len(own.counts), 1)))

    def update(self, state, own, inbox):
        return {
            "clock": state["clock"] + 1,
            "mixed": inbox.mix("clock"),
            "largest": inbox.max("clock"),
            "others": inbox.sum("clock", decode=lambda clock: clock > 500),
            "largest_kept": inbox.last.max("clock"),
        }


def in_place(message, t, means, rng):
    message["clock"] += 1000
    means[:] = 0
    return message


@pytest.mark.parametrize(
    "links", [{}, {"link_failure": 0.5}, {"message_loss": 0.5}, {"latency": (0, 3)}]
)
def test_all_listeners_hear_the_lie_and_the_liar_does_not(links):
    setting = {"graph": "complete(n=3)", "arms": [0.9, 0.1], "protocol": Listener(), **links}
    lying = mabnet_v0.parallel_env(faulty=[0], fault=in_place, **setting)
    honest = mabnet_v0.parallel_env(**setting)
    lying.reset(seed=1)
    honest.reset(seed=1)
    rng = np.random.default_rng(0)
    for _ in range(12):
        actions = random_actions(lying, rng)
        lied_to, *_ = lying.step(actions)
        expected, *_ = honest.step(actions)
        np.testing.assert_equal(lied_to["agent_0"], expected["agent_0"])
        for agent in ("agent_1", "agent_2"):
            has_heard = expected[agent]["neighbor_mask"][0]
            weight = expected[agent]["neighbor_weights"][0]
            assert (
                lied_to[agent]["messages"][0] == expected[agent]["messages"][0] + 1000 * has_heard
            )
            assert lied_to[agent]["mixed"] == pytest.approx(
                expected[agent]["mixed"] + 1000 * weight
            )
            assert lied_to[agent]["others"] == has_heard
    assert lying.means.tolist() == [0.9, 0.1]


def test_what_an_attack_is_given_and_the_short_forms_that_it_may_return():
    calls = []

    def attack(message, t, means, rng):
        calls.append((t, {name: entry.shape for name, entry in message.items()}, means.tolist()))
        return {"estimates": [0, 0, 1]}

    env = mabnet_v0.parallel_env(**SMALL | {"faulty": [1, 2]}, fault=attack)
    env.reset(seed=0)
    observations, *_ = env.step(dict.fromkeys(env.agents, 0))
    assert calls == [(1, {"estimates": (2, 3), "max_counts": (2, 3)}, [0.6, 0.5, 0.2])]
    assert observations["agent_0"]["messages"][:2].tolist() == [[0, 0, 1, 1, 1, 1]] * 2


class Drifting:
    """An attack that draws, and that remembers."""

    def __init__(self, step=1.0):
        self.step = step
        self.drift = 0.0

    def __call__(self, message, t, means, rng):
        self.drift = self.drift + self.step * rng.normal(size=len(means))
        return {"estimates": message["estimates"] + self.drift}


@pytest.mark.parametrize("attack", [Drifting, Drifting()])
def test_a_run_depends_on_its_seed_and_its_number_alone(attack):
    whole = evaluate("dec-ucb1", fault=attack, runs=5, **SMALL)
    assert_same_result(whole, evaluate("dec-ucb1", fault=attack, runs=5, batch_size=2, **SMALL))
    calm = evaluate("dec-ucb1", fault=Drifting(0), runs=5, **SMALL)
    assert (calm.final_regret != whole.final_regret).any()


@pytest.mark.slow
def test_a_lambda_reaches_workers():
    scale = 3.0
    setting = SMALL | {
        "fault": lambda message, t, means, rng: {"estimates": scale * rng.random(3)},
        "runs": 4,
    }
    assert_same_result(evaluate("dec-ucb1", **setting), evaluate("dec-ucb1", workers=2, **setting))


@pytest.mark.parametrize(
    ("returns", "cause"),
    [
        (lambda message: 1 / 0, r"raised ZeroDivisionError(.|\n)*test_attacker.py"),
        (lambda message: message["xbar"], "KeyError.*'consensus' has 'estimates', 'max_counts'"),
        (lambda message: message["estimates"][2], "IndexError.*a row for each liar"),
        (lambda message: None, "returned None; end it with `return message`"),
        (lambda message: message["estimates"], "a dict of entries"),
        (lambda message: {"estimate": [0, 0, 0]}, "did you mean 'estimates'"),
        (lambda message: {"estimates": 1.0}, r"shape \(\); give \(2, 3\).*or \(3,\)"),
        (lambda message: {"estimates": np.zeros((3, 2))}, r"shape \(3, 2\)"),
        (lambda message: {"estimates": [[0, 0, 0], [0]]}, "array of numbers"),
        (lambda message: {"estimates": ["0", "0", "1"]}, "array of numbers"),
        (lambda message: {"estimates": [0, 1j, 0]}, "array of numbers"),
        (lambda message: {"estimates": [0, np.nan, 0]}, "NaN in 'estimates'"),
        (lambda message: {"max_counts": [0, -np.inf, 0]}, "-inf in 'max_counts'"),
        (lambda message: {"max_counts": [0, 2e9, 0]}, r"2e\+09.*from -1e\+09 to 1e\+09"),
    ],
)
def test_a_mistake_is_reported_with_its_run_and_round(returns, cause):
    def sly(message, t, means, rng):
        return returns(message) if t == 3 else message

    with pytest.raises(MabnetError, match=f"the attack sly failed in run 0, round 3: .*{cause}"):
        evaluate("dec-ucb1", fault=sly, runs=2, **SMALL)


def test_results_name_a_function_even_if_it_is_called_as_a_built_in_fault():
    def flip(message, t, means, rng):
        return message

    assert "fault: <flip>, in 2 of the agents" in str(
        compare(["ucb1"], fault=flip, runs=2, **SMALL)
    )


ATTACK_FILE = """
def shout(message, t, means, rng, count=1e6):
    message["max_counts"][:, means.{}()] = count
    return message
"""


def test_an_edited_attack_file_is_not_resumed_as_the_same_job(mabnet):
    Path("study").mkdir()
    Path("study/mine.py").write_text(ATTACK_FILE.format("argmin"))
    Path("study/e.toml").write_text(
        'graph = "complete(n=3)"\narms = [0.9, 0.1]\nmax_cycles = 20\nruns = 2\nfaulty = 1\n'
        'fault = "mine.py:shout(count=500)"\n[[policy]]\nspec = "dec-ucb1"\n'
    )
    assert mabnet("run", "study/e.toml", "--out", "out")[0] == 0
    assert load_results("out")["dec-ucb1"].mean_regret.mean >= 19 * 0.8

    Path("study/mine.py").write_text(ATTACK_FILE.format("argmax"))
    code, _, error = mabnet("run", "study/e.toml", "--out", "out")
    assert code != 0
    assert "--overwrite" in error

    # A flag's path is relative to the working folder.
    assert mabnet("run", "study/e.toml", "--fault", "study/mine.py:shout", "--out", "new")[0] == 0
    assert load_results("new")["dec-ucb1"].mean_regret.mean < 1
