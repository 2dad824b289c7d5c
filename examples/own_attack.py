"""An attack of your own: two agents in ten tell their neighbours that the worst arm is the best."""

from mabnet_env import evaluate


def praise_the_worst(message, t, means, rng):
    """Each entry of `message` has a row for each liar. The entries depend on the protocol."""
    worst = means.argmin()
    if "mixed_sums" in message:  # dec-thompson mixes counts and reward sums.
        message["mixed_counts"][:, worst] += 10
        message["mixed_sums"][:, worst] += 10
    else:  # trust-thompson sends each agent's own counts and sample means.
        message["n"][:, worst] += 10 * t
        message["xbar"][:, worst] = 1.0
    return message


setting = {"graph": "complete(n=10)", "arms": "bernoulli", "max_cycles": 1000, "runs": 20}
liars = {"faulty": 2, "fault": praise_the_worst}

print("dec-thompson, no liars:   ", evaluate("dec-thompson", **setting).mean_regret)
for policy in ("dec-thompson", "trust-thompson", "thompson"):
    print(f"{policy + ', two liars:':26}", evaluate(policy, **setting, **liars).mean_regret)
