"""The `arms` argument, whatever its form, as true means and reward distributions."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from mabnet_env.core.checks import real, whole
from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.core.limits import MAX_ARMS, require_memory
from mabnet_env.core.specs import build, parse_literal
from mabnet_env.core.streams import Purpose, run_generator
from mabnet_env.files.reward_logs import RewardLog, read_arms
from mabnet_env.files.source import is_data_frame
from mabnet_env.files.text import names_a_file
from mabnet_env.problem import rewards
from mabnet_env.problem.gaussian import check_mean, check_sd, require_told_apart
from mabnet_env.problem.guesses import Families
from mabnet_env.problem.rewards import Distribution, Distributions

DEFAULT_ARMS = "truncnorm"
PAPER_MEANS = (0.6, 0.5, 0.4, 0.3, 0.2)
_GAP_TOLERANCE = 0.25  # The share of a gap that truncation may take away without a warning.
_BYTES_PER_DISTRIBUTION = 2e4
_ONLY_GAUSSIAN = "only the arms gaussian(means=[...], sd=...) pay rewards outside [0, 1]"


@dataclass(frozen=True, eq=False)
class Arms:
    """The arms of a problem: their true means, and the distributions of their rewards.

    Attributes:
        distribution_of: Arm k pays agent i from the distribution at `distribution_of[i, k]`. A
            single row serves all agents.
        labels: The arms' names, if they come from a file.
        mean_range: If it is set, each run draws its own means from this range.
        sd: The sd of Gaussian arms. It is None for any others, whose rewards lie in [0, 1].
    """

    means: np.ndarray
    distributions: Distributions
    distribution_of: np.ndarray
    labels: tuple[str, ...] | None = None
    mean_range: tuple[float, float] | None = None
    sd: float | None = None

    @property
    def size(self) -> int:
        return len(self.means)

    @property
    def widest_gap(self) -> float:
        """The most regret that a pull can cost, in any run."""
        return float(np.ptp(self.mean_range or self.means))

    def draw(self, seed: int, run: int, shuffle: bool) -> tuple[np.ndarray, np.ndarray]:
        """The means of a run as the agents meet them, and which given arm each one is."""
        means = self.means
        order = np.arange(self.size)
        if self.mean_range:
            means = run_generator(seed, run, Purpose.ARMS).uniform(*self.mean_range, self.size)
        if shuffle:
            order = run_generator(seed, run, Purpose.ARM_ORDER).permutation(self.size)
        return means[order], order


def bernoulli(means: Sequence[float] = PAPER_MEANS) -> Arms:
    """Arms that pay 0 or 1."""
    checked = _check_means(means)
    distribution_of = np.zeros((1, len(checked)), np.int64)
    return Arms(checked, rewards.pack([rewards.bernoulli_distribution()]), distribution_of)


def truncnorm(means: Sequence[float] = PAPER_MEANS, sd: float = 0.1) -> Arms:
    """Normals located at `means` and truncated to [0, 1], which moves their true means."""
    locations = _check_means(means)
    sd = real("sd", sd, 1e-6, 1e3)
    # For each arm, 0 and 1 as standard scores, and the normal's mass below 0 and within [0, 1].
    low = -locations / sd
    high = (1 - locations) / sd
    below = special.ndtr(low)
    mass = special.ndtr(high) - below
    shift = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / np.sqrt(2 * np.pi) / mass

    def quantile(arm: int, u: np.ndarray) -> np.ndarray:
        return locations[arm] + sd * special.ndtri(np.minimum(below[arm] + u * mass[arm], 1))

    distributions = [
        rewards.continuous_distribution(partial(quantile, arm)) for arm in range(len(locations))
    ]
    true_means = locations + sd * shift
    _warn_of_narrowed_gaps(locations, true_means, sd)
    return _one_distribution_each(true_means, distributions)


def _warn_of_narrowed_gaps(locations: np.ndarray, true_means: np.ndarray, sd: float) -> None:
    """Warn if the arms are much closer than written, as truncation draws all means towards 1/2."""
    best = locations.argmax()
    written_gaps = locations[best] - locations
    true_gaps = true_means[best] - true_means
    is_narrowed = true_gaps < (1 - _GAP_TOLERANCE) * written_gaps - 1e-12
    if is_narrowed.any():
        arm = is_narrowed.argmax()
        warn(
            f"truncnorm with sd={sd:g} cuts so much off its normals that the arms at "
            f"{locations[best]:g} and {locations[arm]:g} have true means {true_means[best]:.3f} "
            f"and {true_means[arm]:.3f}, a gap of {true_gaps[arm]:.2g} in place of "
            f"{written_gaps[arm]:.2g}; use a smaller sd, or beta(means=...), which keeps its means"
        )


def beta(means: Sequence[float] = PAPER_MEANS, concentration: float = 1.0) -> Arms:
    """Beta(c mean, c (1 - mean)) arms, where c is the concentration."""
    checked = _check_means(means)
    c = real("concentration", concentration, 0.1, 1e6)
    distributions = []
    for mean in checked:
        if 0 < mean < 1:
            quantile = partial(special.betaincinv, c * mean, c * (1 - mean))
            distributions.append(rewards.continuous_distribution(quantile))
        else:  # The arm always pays its mean.
            distributions.append(rewards.bernoulli_distribution())
    return _one_distribution_each(checked, distributions)


def gaussian(means: Sequence[float] = PAPER_MEANS, sd: float = 1.0) -> Arms:
    """Normals with any means, which are not truncated. Agents are told the sd."""
    checked = _check_means(means, check_mean)
    sd = check_sd(sd)
    require_told_apart(checked, sd)
    distributions = rewards.pack([rewards.normal_distribution(sd)])
    return Arms(checked, distributions, np.zeros((1, len(checked)), np.int64), sd=sd)


def random(n: int = 5, low: float = 0.0, high: float = 1.0, sd: float | None = None) -> Arms:
    """Means that each run draws from [low, high]. Arms are Bernoulli, or Gaussian given an sd."""
    n = whole("n, the number of arms,", n, 1, MAX_ARMS)
    if sd is None:
        way_out = "give an sd as well, for gaussian arms with any means"
        low = _check_unit_mean("low", low, way_out)
        high = real("high", _check_unit_mean("high", high, way_out), low, 1)
        return replace(bernoulli([(low + high) / 2] * n), mean_range=(low, high))
    low = check_mean("low", low)
    high = real("high", check_mean("high", high), low)
    evenly_spread = np.linspace(low, high, n + 2)[1:-1]  # The drawn means, in order, on average.
    return replace(gaussian(evenly_spread.tolist(), sd), mean_range=(low, high))


# `mabnet list` prints the first line of each one's docstring.
FAMILIES: dict[str, Callable[..., Arms]] = {
    "bernoulli": bernoulli,
    "truncnorm": truncnorm,
    "beta": beta,
    "gaussian": gaussian,
    "random": random,
}
ARM_FAMILIES = Families.of_arms(FAMILIES)


def as_arms(arms: Any) -> Arms:
    """The arms that a spec, a file, a DataFrame, means or SciPy distributions stand for."""
    ARM_FAMILIES.refuse_guess(arms)
    if isinstance(arms, Arms):
        return arms
    if isinstance(arms, RewardLog):
        return _from_log(arms)
    if is_data_frame(arms):
        return _from_log(read_arms(arms))
    if arms is None or isinstance(arms, str | os.PathLike):
        return _from_text(DEFAULT_ARMS if arms is None else arms)
    if _is_row_of_distributions(arms):
        return _from_scipy([arms])
    if _is_list(arms) and len(arms) and _is_row_of_distributions(arms[0]):
        return _from_scipy(arms)
    return bernoulli(arms)


def is_list_of_means(text: object) -> bool:
    """Whether text is means as a command line gives them: `0.6,0.5` or `[0.6, 0.5]`."""
    # A list with nan in it counts, so that its error is about the mean and not about a file.
    patterns = (r"\s*\[.*", r"[-+.,\de\s]+", r"[^(]*\d,\s*nan.*")
    return isinstance(text, str) and any(re.fullmatch(pattern, text) for pattern in patterns)


def _from_text(text: str | os.PathLike[str]) -> Arms:
    if is_list_of_means(text):
        means = parse_literal(str(text))
        return bernoulli(means if isinstance(means, list) else [means])
    if names_a_file(text, FAMILIES):
        return _from_log(read_arms(text))
    return build("arms", str(text), FAMILIES, "no file has that name either")


def _from_log(log: RewardLog) -> Arms:
    """Arms that resample a log's rewards, or Bernoulli arms if it has only means."""
    means = _check_means(log.means)
    if log.samples is None:
        distributions = [rewards.bernoulli_distribution()] * len(means)
    else:
        tallies = (np.unique(sample, return_counts=True) for sample in log.samples)
        distributions = [
            rewards.discrete_distribution(outcomes, counts) for outcomes, counts in tallies
        ]
    return _one_distribution_each(means, distributions, log.names)


def _from_scipy(rows: Sequence[Sequence[Any]]) -> Arms:
    """Arms from frozen SciPy distributions, in one row for all agents or in a row for each."""
    if any(not _is_list(row) or len(row) != len(rows[0]) for row in rows):
        raise MabnetError("every agent's row of distributions must have the same number of arms")
    distinct = {id(frozen): frozen for row in rows for frozen in row}
    what = f"{len(distinct):,} distributions"
    require_memory(len(distinct) * _BYTES_PER_DISTRIBUTION, what, "reuse equal ones")
    index_of = {key: index for index, key in enumerate(distinct)}
    distribution_of = np.array([[index_of[id(frozen)] for frozen in row] for row in rows], np.int64)
    distributions = [_scipy_distribution(frozen) for frozen in distinct.values()]

    distinct_means = np.array([float(frozen.mean()) for frozen in distinct.values()])
    means = distinct_means[distribution_of]
    _check_agents_share_means(means)
    return Arms(_check_means(means[0]), rewards.pack(distributions), distribution_of)


def _check_agents_share_means(means: np.ndarray) -> None:
    differences = np.abs(means - means[0])
    agent, arm = np.unravel_index(differences.argmax(), means.shape)
    if differences[agent, arm] > 1e-6:
        raise MabnetError(
            f"arm {arm} has mean {means[0, arm]:.6g} for agent 0 but {means[agent, arm]:.6g} for "
            f"agent {agent}; all agents must share each arm's mean"
        )


def _scipy_distribution(frozen: Any) -> Distribution:
    try:
        low, high = map(float, frozen.support())
    except (AttributeError, TypeError):
        raise MabnetError(
            f"{show(frozen)} is not one frozen SciPy distribution, such as stats.beta(2, 3)"
        ) from None
    if not (low >= -1e-9 and high <= 1 + 1e-9):
        raise MabnetError(
            f"rewards must lie in [0, 1], but a distribution spans [{low}, {high}]; "
            f"{_ONLY_GAUSSIAN}"
        )
    if not hasattr(frozen, "pmf"):
        return rewards.continuous_distribution(frozen.ppf)

    # `rv_discrete(values=...)` lists its outcomes, before any shift. Others have whole outcomes.
    family = getattr(frozen, "dist", frozen)
    listed = getattr(family, "xk", None)
    if listed is not None:
        return rewards.discrete_distribution(listed - listed[0] + low, family.pk)
    outcomes = np.arange(low, high + 0.5)
    return rewards.discrete_distribution(outcomes, frozen.pmf(outcomes))


def _one_distribution_each(
    means: np.ndarray, distributions: Sequence[Distribution], labels: tuple[str, ...] | None = None
) -> Arms:
    """Arms of which the k-th pays every agent from the k-th distribution."""
    distribution_of = np.arange(len(means), dtype=np.int64)[np.newaxis]
    return Arms(means, rewards.pack(distributions), distribution_of, labels)


def _is_row_of_distributions(value: Any) -> bool:
    return _is_list(value) and len(value) > 0 and hasattr(value[0], "ppf")


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _check_unit_mean(name: str, mean: Any, way_out: str = _ONLY_GAUSSIAN) -> float:
    if isinstance(mean, int | float | np.number) and (mean < 0 or mean > 1):
        raise MabnetError(f"{name} must be in [0, 1], not {show(mean)}; {way_out}")
    return real(name, mean, 0, 1)


def _check_means(means: Any, check: Callable[[str, Any], float] = _check_unit_mean) -> np.ndarray:
    if not _is_list(means):
        raise MabnetError(f"arms need a list of means, such as [0.6, 0.5], not {show(means)}")
    whole("the number of arms", len(means), 1, MAX_ARMS)
    return np.array([check(f"the mean of arm {k}", mean) for k, mean in enumerate(means)])
