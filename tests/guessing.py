"""Every word of the vocabulary of arguments, with a value that a user might give it."""

from mabnet_env.core.vocabulary import ARGUMENTS

_VALUES = {
    "max_cycles": 7,
    "graph": "ring",
    "arms": [0.6, 0.5],
    "latency": 2,
    "message_loss": 0.25,
    "link_failure": 0.25,
    "faulty": 1,
    "fault": "flip",
    "protocol": "totals",
    "shuffle_arms": False,
    "initial_pulls": False,
    "runs": 2,
    "seed": 3,
    "the number of agents": 5,
    "the number of arms": 3,
    "the chance of a link": 0.75,
    "the direction of links": True,
    "the spread of rewards": 0.05,
}
# The words that bear on a scenario, which Python, files and flags all have.
GUESSES = {word: value for meaning, value in _VALUES.items() for word in ARGUMENTS[meaning].split()}
