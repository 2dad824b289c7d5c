"""Reference, rival and learned policies. They use public names only, so any can be copied.

The formulas share one notation. There are N agents and M arms, and t is the round. For one agent
and one arm, n is a count of pulls, s a sum of rewards, xbar the agent's own sample mean, z its
consensus estimate of the mean, and m the largest count that it has heard of. |N_i| is the number
of agent i's neighbours, itself included, and d is the Bernoulli divergence.

The formulas are for rewards in [0, 1]. On Gaussian arms, whose sd is sigma, a square-root bonus is
multiplied by 2 sigma. `divergence.py` has the rule for KL-UCB, and `posterior.py` that for Thompson
sampling.

"The paper" is Zhu, Mulle, Smith, Koppel and Liu, "Decentralized Upper Confidence Bound Algorithms
for Homogeneous Multi-Agent Multi-Armed Bandits".
"""

# Imports in this package are relative, so that it also loads under another name when a user's
# own policies.py hides it.
from .consensus_ucb import ConsensusUCB
from .coop_ucb2 import CoopUCB2
from .dducb import DDUCB
from .dec_klucb import DecentralizedKLUCB
from .dec_ucb1 import DecentralizedUCB1, DecentralizedUCB2021
from .dpe2 import DPE2
from .gosine import GosInE
from .greedy import EpsilonGreedy, Greedy
from .learned import DQN, PPO, RobustPPO
from .push_klucb import PushKLUCB
from .relay_ucb import RelayUCB
from .resilient_ucb import ResilientUCB
from .solo import KLUCB, UCB1, Random
from .target_ucb import TargetUCB
from .thompson import CensusThompson, DecentralizedThompson, PooledThompson, PushThompson, Thompson
from .trust_thompson import TrustThompson
from .ucb_network import UCBNetwork

__all__ = [
    "DDUCB",
    "DPE2",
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
    "GosInE",
    "Greedy",
    "PooledThompson",
    "PushKLUCB",
    "PushThompson",
    "Random",
    "RelayUCB",
    "ResilientUCB",
    "RobustPPO",
    "TargetUCB",
    "Thompson",
    "TrustThompson",
    "UCBNetwork",
]
