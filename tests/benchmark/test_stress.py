"""`stress` from Python."""

import pytest

from mabnet_env import MabnetError, stress


@pytest.mark.slow
def test_from_python_it_repeats_and_passes_over_what_cannot_run():
    first, second = (stress("dec-thompson", trials=6, max_cycles=20, seed=3) for _ in range(2))
    assert str(first) == str(second)
    assert list(first.verdicts()) == ["find 1", "find 2", "find 3"]
    assert {pair["status"] for pair in first.header["pairs"]} == {"done"}


@pytest.mark.slow
def test_a_search_over_faults_writes_finds_that_play_again(mabnet):
    search = ("--policy", "push-thompson", "--trials", 8, "--max-cycles", 100, "--workers", 1)
    code, printed, _ = mabnet("stress", *search, "--faults")
    assert code == 0
    assert "fault: forge" in printed
    assert mabnet("run", "stress.toml", "--runs", 2, "--out", "out")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"policy": "thompson"}, "its own rival"),
        ({"policy": ["ucb1", "klucb"]}, "no list"),
        ({"policy": "ucb1", "fault": "forge"}, "write faults=True"),
        ({"policy": "ucb1", "trials": 0}, "trials must be"),
        ({"policy": lambda o: 0, "file": "e.toml"}, "names its policies as text"),
        ({"policy": lambda o: 1 / 0, "trials": 2}, "ZeroDivisionError"),
    ],
)
def test_bad_input(arguments, cause, folder):
    with pytest.raises(MabnetError, match=cause):
        stress(**arguments)
