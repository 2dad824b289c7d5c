"""The figures that `plot()` returns. They are pyplot's, so `plt.show()` and notebooks show them."""

import os
from pathlib import Path
from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure

from mabnet_env.core.archive import atomic
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.drawing import canvas
from mabnet_env.drawing.arrangement import Plot, fill_axes, fill_figure


class ShownOnce(canvas.JournalFigure):
    """A figure that closes itself when a notebook shows it.

    As a cell's last value it would otherwise appear twice: as that value, and as an open figure.
    """

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"image/png": canvas.encode(self, dpi=100), "text/plain": repr(self)}, raw=True)
        pyplot.close(self)


def draw(plot: Plot, file: str | os.PathLike[str] | None, axes: Any) -> Figure:
    """Draw a plot into the user's axes, or else on a new figure, and save it if there is a file.

    A new figure is closed once it is saved, or a loop that saves plots would keep them all.
    """
    path = None if file is None else _checked_path(file)
    if axes is not None:
        figure = fill_axes(axes, plot)
        if path is not None:
            _write(path, canvas.encode(figure, _kind_of(path), dpi=None))
        return figure

    figure = pyplot.figure(FigureClass=ShownOnce, **canvas.PAGE)
    fill_figure(figure, plot)
    if path is not None:
        pyplot.close(figure)
        _write(path, canvas.encode(figure, _kind_of(path)))
    return figure


def _checked_path(file: object) -> Path:
    if not isinstance(file, str | os.PathLike):
        raise MabnetError(f"{show(file)} is not a file's name; to draw into axes, write ax=...")
    path = Path(file).expanduser()
    if _kind_of(path) not in pyplot.FigureCanvasBase.get_supported_filetypes():
        raise MabnetError(f"cannot tell the format of {file}; end its name in .png, .pdf or .svg")
    return path


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as stream:
        stream.write(content)


def _kind_of(path: Path) -> str:
    return path.suffix.removeprefix(".").lower()
