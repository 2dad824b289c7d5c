"""Policies that trust their estimates."""

from mabnet_env import IndexPolicy, Observation, compiled
from mabnet_env.pieces import real


class Greedy(IndexPolicy):
    """The largest consensus estimate z, with no exploration."""

    protocol = "consensus"

    def index(self, observation: Observation, arm: int) -> float:
        return observation["estimates"][arm]


class EpsilonGreedy(IndexPolicy):
    """The best own sample mean, or with chance epsilon a random arm.

    Args:
        epsilon: The chance of exploring, the same in every round.
        seed: Seeds exploration and tie-breaking.
    """

    protocol = "none"
    memory = {"exploits": True}  # noqa: RUF012

    def __init__(self, epsilon: float = 0.1, *, seed: int | None = None) -> None:
        super().__init__(seed)
        self.epsilon = real("epsilon", epsilon, 0, 1)

    @compiled
    def act(self, observation: Observation) -> int:
        self.memory["exploits"] = self.stream.random() >= self.epsilon
        return self.largest_index(observation)

    def index(self, observation: Observation, arm: int) -> float:
        return observation["sample_means"][arm] * self.memory["exploits"]  # Else all tie at 0.
