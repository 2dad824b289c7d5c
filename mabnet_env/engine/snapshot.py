"""One run of an engine after a round, as frames and replays show it."""

from dataclasses import dataclass

import numpy as np

from mabnet_env.engine.engine import Engine
from mabnet_env.problem.network import Network

# The keys under which built-in protocols show reward sums, and the counts that go with them.
_SUMS_AND_COUNTS = {"pooled_sums": "pooled_counts", "mixed_sums": "mixed_counts"}


@dataclass(frozen=True)
class Snapshot:
    """What there is to draw of one run after a round.

    Its arrays have a row for each agent, but for `means` and the marks of arcs.

    Attributes:
        arms: Each agent's last arm, or -1 if it did not pull.
        marks: Arcs and agents by what befell them, for the conditions that are in use.
        sample_means, estimates: Its own, and with its neighbours if it is not alone and the
            protocol shows such a thing. They are NaN where there is no sample yet.
        reward_sd: The sd of Gaussian arms, or None for rewards in [0, 1].
        index: What its policy makes of each arm, if that is known.
    """

    round: int
    network: Network
    means: np.ndarray
    arm_names: list[str]
    arms: np.ndarray
    active: np.ndarray
    honest: np.ndarray
    regret: np.ndarray
    marks: dict[str, np.ndarray]
    counts: np.ndarray
    sample_means: np.ndarray
    estimates: np.ndarray | None
    index: np.ndarray | None = None
    reward_sd: float | None = None

    @property
    def is_best(self) -> np.ndarray:
        """Whether each arm has the largest mean. Several may tie for it."""
        return np.asarray(self.means == self.means.max())

    @classmethod
    def of(cls, engine: Engine, run: int = 0) -> "Snapshot":
        """Copy it from one of an engine's runs."""
        n_agents = engine.scenario.n_agents
        rows = slice(run * n_agents, (run + 1) * n_agents)
        bandits = engine.bandits
        history = bandits.history
        one_hot = history.last_arm[rows]
        if labels := engine.scenario.arms.labels:
            arm_names = [labels[given_arm] for given_arm in bandits.order[run]]
        else:
            arm_names = [str(arm) for arm in range(engine.scenario.n_arms)]
        return cls(
            round=engine.round,
            network=engine.networks[run],
            means=bandits.means[run],
            arm_names=arm_names,
            arms=np.where(one_hot.any(axis=1), one_hot.argmax(axis=1), -1),
            active=engine.active[rows].copy(),
            honest=bandits.honest[run],
            regret=bandits.regret[rows].copy(),
            marks=_marks(engine, run),
            counts=history.counts[rows].copy(),
            sample_means=np.where(history.counts[rows] > 0, history.sample_means[rows], np.nan),
            estimates=_estimates(engine, rows) if n_agents > 1 else None,
            reward_sd=engine.scenario.arms.sd,
        )


def regret_so_far(engine: Engine, run: int = 0) -> tuple[int, float, float]:
    """The round, and the mean and the largest regret of a run's honest agents."""
    honest = engine.bandits.honest
    regret = engine.bandits.regret.reshape(honest.shape)[run, honest[run]]
    return engine.round, regret.mean(), regret.max()


def spread(last: int, most: int) -> list[int]:
    """At most `most` numbers from 0 to `last`: each at first, and then ever further apart."""
    chosen = [0]
    while chosen[-1] < last:
        now = chosen[-1]
        left = most - len(chosen)
        growth = (last / max(now, 1)) ** (1 / left)  # At this rate, the rest would end at `last`.
        chosen.append(max(now + 1, round(now * growth)))
    return chosen


def _estimates(engine: Engine, rows: slice) -> np.ndarray | None:
    """The protocol's estimates of the arms' means, if it shows them as a built-in one does."""
    shape = engine.bandits.history.counts.shape
    shown = {key: values[rows] for key, values in engine.visible.items() if values.shape == shape}
    if "estimates" in shown:
        return np.where(engine.active[rows, None], shown["estimates"], np.nan)
    for sums_key, counts_key in _SUMS_AND_COUNTS.items():
        if sums_key in shown and counts_key in shown:
            counts = shown[counts_key]
            return np.asarray(shown[sums_key] / np.where(counts > 0, counts, np.nan))
    return None


def _marks(engine: Engine, run: int) -> dict[str, np.ndarray]:
    """Masks of the arcs and the agents, by what has befallen them."""
    scenario = engine.scenario
    marks = _marks_of_arcs(engine, run)
    if scenario.faulty:
        marks["lying" if scenario.has_liars else "faulty"] = ~engine.bandits.honest[run]
    if scenario.has_departures:
        marks["has left"] = scenario.stop_rounds < max(engine.round, 1)
    return marks


def _marks_of_arcs(engine: Engine, run: int) -> dict[str, np.ndarray]:
    scenario = engine.scenario
    can_lose = scenario.settings["message_loss"]
    can_go_down = scenario.settings["link_failure"] or scenario.schedule or scenario.has_departures
    if not (scenario.sends and (can_lose or can_go_down)):
        return {}

    first_arc = sum(len(network.senders) for network in engine.networks[:run])
    n_arcs = len(engine.networks[run].senders)
    arcs = slice(first_arc, first_arc + n_arcs)
    is_up = engine.post.live.weights[arcs] > 0 if engine.round else np.ones(n_arcs, bool)
    if not (engine.post.delivery and can_lose):
        return {"link up": is_up, "link down": ~is_up}
    is_lost = engine.post.delivery.lost[arcs].copy()
    return {"link up": is_up & ~is_lost, "link down": ~is_up, "message lost": is_lost}
