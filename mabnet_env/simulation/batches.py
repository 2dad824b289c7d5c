"""Plays a range of runs as one batch, and decides how large a batch should be."""

import math
from collections.abc import Callable

import numpy as np

from mabnet_env.agents.mistakes import GlobalGenerators
from mabnet_env.agents.team import Team
from mabnet_env.core.limits import require_memory
from mabnet_env.core.streams import Purpose, run_key
from mabnet_env.engine.engine import Engine
from mabnet_env.engine.protocol_checks import has_compiled_update
from mabnet_env.engine.scenario import Scenario
from mabnet_env.results.result import Result
from mabnet_env.statistics.stuck import is_stuck

CHECKPOINTS = 100
_MOST_AGENT_CURVES = 100
_BATCH_BYTES = 2_500_000  # Large enough to hide Python's share of a round, and still in cache.
_TRANSIT_BYTES = 64_000_000  # A round touches little of what is in transit.
_ROWS_ONE_BY_ONE = 100  # Slow policies get small batches, so that little is lost to a kill.


def simulate(
    team: Team,
    scenario: Scenario,
    seed: int,
    runs: range,
    advance: Callable[[float], None] | None = None,
    by_agent: bool = True,
) -> Result:
    """Play some runs of a team in a scenario, all at once.

    Args:
        team: The policies.
        scenario: Where they play.
        seed: With the number of a run, it determines that run.
        runs: The numbers of the runs.
        advance: It is told of each part of a run that has been played.
        by_agent: Whether to keep each agent's curve too.
    """
    engine = Engine(scenario, seed, runs)
    actor = team.actor(engine)
    bandits = engine.bandits
    regret = bandits.regret.reshape(len(runs), -1)  # A view, which the engine keeps up to date.
    honest = bandits.honest
    n_honest = honest.sum(axis=1)

    rounds = _checkpoints(scenario.max_cycles)
    mean_curve = np.zeros((len(runs), len(rounds)))
    worst_curve = np.zeros((len(runs), len(rounds)))
    messages_curve = np.zeros((len(runs), len(rounds)))
    curved_agents = _curved_agents(scenario) if by_agent else 0
    agent_curves = np.zeros((len(runs), len(rounds), curved_agents), np.float32)
    last_tenth = _start_of_last_tenth(rounds)
    generators = GlobalGenerators(team.label, scenario.fault)
    for index in range(1, len(rounds)):
        if rounds[index - 1] == last_tenth:
            pulls_before_last_tenth = _honest_pulls(engine)
        n_rounds = int(rounds[index] - rounds[index - 1])
        actor.play(n_rounds)
        if index == 1:  # A long run should not have to end before the user hears of this.
            generators.check()
        mean_curve[:, index] = np.where(honest, regret, 0.0).sum(axis=1) / n_honest
        worst_curve[:, index] = regret.max(axis=1, where=honest, initial=0)
        agent_curves[:, index] = regret[:, :curved_agents]
        messages_curve[:, index] = engine.post.messages_sent
        if advance:
            advance(len(runs) * n_rounds / scenario.max_cycles)
    generators.check()

    pulls = _honest_pulls(engine)
    late_pulls = pulls - pulls_before_last_tenth
    sd = scenario.arms.sd
    given_order = np.argsort(bandits.order, axis=1)  # It undoes the shuffle of the arms.
    return Result(
        final_regret=regret,
        rounds=rounds,
        mean_curve=mean_curve,
        worst_curve=worst_curve,
        agent_curves=agent_curves,
        degrees=engine.degree.reshape(len(runs), -1).astype(np.int32),
        means=np.take_along_axis(bandits.means, given_order, axis=1),
        pulls=np.take_along_axis(pulls, given_order, axis=1).astype(np.int64),
        numbers_sent=engine.post.messages_sent * scenario.message_size,
        run_keys=np.array([run_key(seed, run, Purpose.REWARDS) for run in runs]),
        messages_sent=engine.post.messages_sent,
        honest=honest,
        stuck=is_stuck(late_pulls, bandits.means, sd).astype(np.float32),
        reward_sd=np.full(len(runs), np.nan if sd is None else sd),
        messages_curve=messages_curve,
    )


def _checkpoints(max_cycles: int) -> np.ndarray:
    """The evenly spaced rounds at which curves are kept, from 0 to the last."""
    return np.unique(np.linspace(0, max_cycles, CHECKPOINTS + 1).round().astype(int))


def _start_of_last_tenth(checkpoints: np.ndarray) -> int:
    """The checkpoint that is nearest to nine tenths of the episode, other than its end."""
    starts = checkpoints[:-1]
    return int(starts[np.abs(starts - 0.9 * checkpoints[-1]).argmin()])


def _honest_pulls(engine: Engine) -> np.ndarray:
    """The honest agents' pulls so far, without the initial ones, of shape (runs, arms)."""
    honest = engine.bandits.honest
    initial_pulls = 1 if engine.scenario.settings["initial_pulls"] else 0
    counts = np.maximum(engine.bandits.history.counts - initial_pulls, 0)
    by_agent = counts.reshape(*honest.shape, -1)
    return np.asarray(np.where(honest[:, :, None], by_agent, 0).sum(axis=1))


def batch_size(team: Team, scenario: Scenario, runs: int, workers: int) -> int:
    """Runs in a batch, such that the workers get equal shares. Results do not depend on it."""
    batch_bytes = _BATCH_BYTES
    are_compiled = all(loaded.is_compiled for loaded in team.policies)
    if not (are_compiled and has_compiled_update(scenario.protocol)):
        batch_bytes *= 3  # Each round has more Python to hide.
    most_runs = min(
        batch_bytes // scenario.bytes_per_run,
        _TRANSIT_BYTES // max(1, scenario.transit_bytes_per_run),
    )
    if team.is_slow:
        most_runs = min(most_runs, _ROWS_ONE_BY_ONE // scenario.n_agents)
    batches_per_worker = math.ceil(runs / max(1, most_runs) / workers)
    return math.ceil(runs / (workers * batches_per_worker))


def require_result_fits(scenario: Scenario, runs: int) -> None:
    """Refuse a number of runs whose `Result` would not fit in memory."""
    # The bytes of each field, as `simulate` fills them.
    per_agent = 8 + 4 + 1  # final_regret, degrees and honest
    per_arm = 8 + 8  # means and pulls
    per_checkpoint = 8 + 8 + 8  # mean_curve, worst_curve and messages_curve
    per_checkpoint += 4 * _curved_agents(scenario)  # agent_curves
    checkpoints = min(CHECKPOINTS, scenario.max_cycles) + 1
    per_run = (
        per_agent * scenario.n_agents + per_arm * scenario.n_arms + per_checkpoint * checkpoints
    )
    # Joining the batches makes a second copy.
    require_memory(2 * runs * per_run, f"the results of {runs:,} runs", "use fewer runs")


def _curved_agents(scenario: Scenario) -> int:
    """How many agents can have curves of their own: all, or in a large network none."""
    return scenario.n_agents if scenario.n_agents <= _MOST_AGENT_CURVES else 0
