"""Who is named the winner of a scenario."""

from mabnet_env import compare
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.statistics.standings import ranking
from mabnet_env.statistics.stuck import TOO_FEW
from tests.helpers import FIVE_ARMS


def marks(comparison):
    (scenario,) = comparison.header["scenarios"]
    standings = ranking(as_result_set(comparison), scenario)
    return {row.policy: (row.mark, row.caution) for row in standings}


def test_a_tidy_sample_of_a_risky_policy_names_no_winner():
    results = compare(["dqn", "dec-thompson", "ucb1"], arms=FIVE_ARMS, max_cycles=1000, runs=20)
    assert results["dqn"].difference(results["dec-thompson"]).high < 0  # It would have won.
    assert marks(results)["dqn"] == ("contender", TOO_FEW)
    assert "dqn leads: dec-thompson has" in str(results)


def test_winners_ties_and_the_yardstick():
    policies = {"a": "dec-klucb", "b": "ucb1", "all": "pooled-thompson"}
    setting = {"graph": "complete(n=5)", "arms": FIVE_ARMS, "max_cycles": 1000, "runs": 20}
    found = marks(compare(policies, **setting))
    assert [(name, mark) for name, (mark, _) in found.items()] == [
        ("a", "winner"),
        ("b", ""),
        ("all", "centralised"),
    ]
    twins = compare(policies | {"twin": "dec-klucb"}, **setting)
    assert marks(twins)["a"] == marks(twins)["twin"] == ("tie", "")
    assert "Winner" not in str(compare(policies, **setting | {"runs": 5}))
