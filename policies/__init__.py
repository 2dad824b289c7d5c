"""Reference, rival and learned policies. They use public names only, so any can be copied."""

# Imports in this package are relative, so that it also loads under another name when a user's
# own policies.py hides it.
from .consensus_ucb import ConsensusUCB
from .coop_ucb2 import CoopUCB2
from .dec_klucb import DecentralizedKLUCB
from .dec_ucb1 import DecentralizedUCB1, DecentralizedUCB2021
from .greedy import EpsilonGreedy, Greedy
from .learned import DQN, PPO
from .solo import KLUCB, UCB1, Random
from .thompson import CensusThompson, DecentralizedThompson, Thompson
from .ucb_network import UCBNetwork

__all__ = [
    "DQN",
    "KLUCB",
    "PPO",
    "UCB1",
    "CensusThompson",
    "ConsensusUCB",
    "CoopUCB2",
    "DecentralizedKLUCB",
    "DecentralizedThompson",
    "DecentralizedUCB1",
    "DecentralizedUCB2021",
    "EpsilonGreedy",
    "Greedy",
    "Random",
    "Thompson",
    "UCBNetwork",
]
