"""How the setting `fault` is read."""

from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, MabnetWarning, compiled, mabnet_v0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"fault": "lie"}, 'write fault="forge"$'),
        ({"fault": "swap"}, "write fault=\"forge\\(claim='swap'\\)\""),
        ({"fault": "froge"}, r"did you mean 'forge'\?$"),
        ({"fault": "crash"}, r"choose from flip, promote, forge \(or give a function"),
        ({"fault": None}, "unknown fault None"),
        ({"fault": "forge('swap', 5)"}, r"forge\(claim='swap', weight=5\)"),
        ({"fault": "forge(claim=swap)"}, "write 'swap' in quotes"),
        ({"fault": "forge(claim='best')"}, "unknown claim 'best'; choose from worst, swap"),
        ({"fault": "forge(claim='promote')"}, "write claim='worst'"),
        ({"fault": "forge(claim=[0, 1])"}, "for any other lie, give a function"),
        ({"fault": "forge(weight=0)"}, "weight must be at least 1"),
        ({"fault": "forge(weight=1.5)"}, "weight must be a whole number"),
        ({"fault": "forge(listens=0)"}, "listens must be True or False"),
        ({"fault": "forge(listen=False)"}, "did you mean 'listens'"),
        ({"fault": "flip(weight=2)"}, "unknown flip argument 'weight'"),
        ({"fault": lambda message: message}, r"called as attack\(message, t, means, rng\)"),
        ({"fault": lambda message, means, t, rng: message}, "has `means` where `t` belongs"),
        ({"fault": compiled(lambda message, t=0, means=0, rng=None: 0)}, "remove @compiled"),
        ({"fault": "mine.py"}, "as in mine.py:attack"),
        ({"fault": "missing.py:attack"}, "no attack file"),
        ({"fault": "mine.py:atack"}, "did you mean 'attack'"),
        ({"fault": "mine.py:attack(sise=2)"}, "argument 'sise'; choose from size"),
        ({"fault": "mine.py:SIZE"}, "must be a function"),
        ({"fault": "mine.py:Broken"}, "failed while being built: ZeroDivisionError"),
        ({"attack": "lie"}, 'write fault="forge"'),
        ({"byzantine": True}, "write faulty=1"),
        ({"byzantine": "forge"}, 'write fault="forge"'),
    ],
)
def test_bad_input(arguments, cause, folder):
    Path("mine.py").write_text(
        "SIZE = 1\n"
        "def attack(message, t, means, rng, size=1): return message\n"
        "class Broken:\n"
        "    def __init__(self): 1 / 0\n"
    )
    with pytest.raises(MabnetError, match=cause):
        mabnet_v0.parallel_env(**{"faulty": 1} | arguments)


def test_the_command_answers_with_a_flag(mabnet):
    assert "write --fault forge" in mabnet("run", "--faulty", 1, "--fault", "lie")[2]
    assert "write --faults" in mabnet("stress", "--policy", "ucb1", "--fault", "forge")[2]


def test_an_attack_with_a_generator_of_its_own_is_warned_of():
    class Noisy:
        def __init__(self):
            self.generator = np.random.default_rng(0)

        def __call__(self, message, t, means, rng):
            return {"estimates": self.generator.random(len(means))}

    with pytest.warns(UserWarning, match="Noisy has a generator of its own"):
        mabnet_v0.parallel_env(faulty=1, fault=Noisy)


def test_a_lie_without_a_liar_is_warned_of_unless_that_was_meant():
    with pytest.warns(MabnetWarning, match="no agent lies"):
        mabnet_v0.parallel_env(fault="forge")
    mabnet_v0.parallel_env(fault="forge", faulty=0)
