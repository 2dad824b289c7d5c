"""What a user may choose about a plot, and the checks that need no results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from mabnet_env.core.checks import flag, whole
from mabnet_env.core.errors import MabnetError, show, unknown, warn
from mabnet_env.results.header import Outline
from mabnet_env.results.outputs import has_sweep_figure
from mabnet_env.results.sweeps import values_by_name
from mabnet_env.statistics.measures import MEASURES

ROUND = "round"
MEAN_REGRET = "mean_regret"
WORST_REGRET = "worst_regret"
TRAFFIC_MEASURES = ("messages_sent", "numbers_sent")
_CURVE_MEASURES = (MEAN_REGRET, WORST_REGRET, *TRAFFIC_MEASURES)

AnyPanel = TypeVar("AnyPanel")


@dataclass(frozen=True, kw_only=True)
class PlotOptions:
    """The arguments of `Comparison.plot` that say what is drawn. Its docstring describes them."""

    x: str = ROUND
    y: str = MEAN_REGRET
    logx: bool | None = None
    logy: bool | None = None
    policies: Sequence[str] | None = None
    scenario: str | None = None
    panel: int | None = None
    theory: bool = False

    def check(self, outline: Outline) -> None:
        """Raise an error if these options do not suit each other, or the experiment."""
        for name, value in (("logx", self.logx), ("logy", self.logy)):
            if value is not None:
                flag(name, value)
        if self.scenario is not None and self.scenario not in outline.scenario_names:
            raise unknown("scenario", self.scenario, outline.scenario_names)
        self.chosen_policies(outline)
        self._check_x(outline)
        self._check_y()
        if self.theory and (self.x != ROUND or self.y in TRAFFIC_MEASURES):
            raise MabnetError("the asymptotic bounds are for regret over the rounds; drop theory")
        if self.shows_scores(outline):
            self._check_scores()

    def shows_scores(self, outline: Outline) -> bool:
        return outline.configuration.scored and self.x == ROUND and self.scenario is None

    def chosen_policies(self, outline: Outline) -> list[str]:
        """The policies to draw. The name of a swept policy stands for it at all its values."""
        everyone = list(outline.configuration.policies)
        if self.policies is None:
            return everyone
        names = [self.policies] if isinstance(self.policies, str) else self.policies
        if not isinstance(names, Sequence) or not names:
            raise MabnetError(f"policies must be a list of names, such as {everyone[:2]}")

        members = {name: [name] for name in everyone}
        for sweep in outline.policy_sweeps:
            members.setdefault(sweep.name, []).extend(sweep.points)
        for name in names:
            if not isinstance(name, str) or name not in members:
                raise unknown("policy", name, members)
        return [policy for name in names for policy in members[name]]

    def chosen_panels(self, panels: list[AnyPanel]) -> list[AnyPanel]:
        """All of a plot's panels, or only the one that `panel` picks."""
        if self.panel is None or not panels:
            return panels
        return [panels[whole("panel", self.panel, 0, len(panels) - 1)]]

    def _check_x(self, outline: Outline) -> None:
        choices = [*outline.swept_keys, ROUND, *MEASURES]
        if self.x not in choices:
            hint = "" if outline.swept_keys else "nothing was swept; sweep= or --sweep does that"
            raise unknown("x", self.x, choices, hint)
        if self.logx and self.x in outline.swept_keys:
            points = values_by_name([*outline.scenario_sweeps, *outline.policy_sweeps]).values()
            for value in (point[self.x] for point in points if self.x in point):
                if type(value) not in (int, float):
                    raise MabnetError(
                        f"a log axis needs numbers, but {self.x} takes the value {show(value)}; "
                        "drop logx"
                    )

    def _check_y(self) -> None:
        if self.y not in list(MEASURES):
            raise unknown("y", self.y, MEASURES)
        if self.x == ROUND and self.y not in _CURVE_MEASURES:
            raise MabnetError(
                f"{self.y} is not kept over the rounds; give x a swept key or a measure, or choose "
                f"y from {', '.join(_CURVE_MEASURES)}"
            )

    def _check_scores(self) -> None:
        if self.y == WORST_REGRET:  # Releases have drawn the scores for show="worst".
            warn("a suite's scores are of mean regret; name a scenario to see its worst agent")
        if self.y in TRAFFIC_MEASURES or self.logy:
            raise MabnetError(
                "a suite's plot has its policies on the y axis, so it takes neither y nor logy; "
                "results.plot(scenario=...) draws one scenario's curves"
            )


def options_for_saving(
    outline: Outline,
    x: str | None = None,
    y: str | None = None,
    logx: bool | None = None,
    logy: bool | None = None,
) -> PlotOptions:
    """The checked options of the first plots that a job saves. It needs no run to be played."""
    if outline.figures and (x or y):
        raise MabnetError(
            "this experiment lists its own figures, so x and y do not apply; to draw another, "
            "write load_results(folder).plot(x=..., y=...)"
        )
    if outline.configuration.scored and x:
        raise MabnetError(
            "a suite's plot shows its scores, so x does not apply; to draw another, "
            "write load_results(folder).plot(x=...)"
        )
    if x is None:
        x = outline.swept_keys[0] if has_sweep_figure(outline) else ROUND
    options = PlotOptions(x=x, y=MEAN_REGRET if y is None else y, logx=logx, logy=logy)
    options.check(outline)
    return options


def measure_shown(y: str, show: str) -> str:
    """The measure that `y` and `show` ask for together. show="worst" stands for worst_regret."""
    if show not in ("mean", "worst"):
        raise unknown("show", show, ("mean", "worst"))
    if show == "mean":
        return y
    if y not in (MEAN_REGRET, WORST_REGRET):
        raise MabnetError(f'show="worst" draws {WORST_REGRET}, so it does not go with y={y!r}')
    return WORST_REGRET
