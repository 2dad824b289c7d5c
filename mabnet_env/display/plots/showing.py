"""The figures that `Comparison.plot` returns.

They are apart from `figures`, so that the commands, which only save them, never import pyplot.
"""

import os
from typing import Any

from matplotlib.figure import Figure

from mabnet_env.core.errors import MabnetError
from mabnet_env.display.plots.figures import chosen_plot
from mabnet_env.display.plots.options import PlotOptions
from mabnet_env.drawing import pyplot_figures
from mabnet_env.results.result_set import ResultSet


def show_plot(
    results: ResultSet,
    options: PlotOptions,
    file: str | os.PathLike[str] | None,
    axes: Any,
) -> Figure:
    """Draw the plot that the options ask for."""
    options.check(results.header)
    plot = chosen_plot(results, options)
    if not plot.panels:
        if not results.by_pair:
            cause = "no policy ran; print the results for why"
        elif options.scenario is not None and options.x in results.header.swept_keys:
            cause = f"no policy ran in a sweep of {options.x} that has this scenario"
        else:
            cause = "no policy ran there; print the results for why"
        raise MabnetError(f"there is nothing to plot, since {cause}")
    return pyplot_figures.draw(plot, file, axes)
