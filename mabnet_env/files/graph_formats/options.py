"""The options of `read_graph`, as one record that the readers share."""

from typing import NamedTuple


class Options(NamedTuple):
    """`read_graph` describes each of them. None leaves it to the file."""

    format: str | None
    directed: bool | None
    delimiter: str | None
    header: bool | None
    columns: object
    skip_rows: int | None
    comments: bool | None
    time_step: float | None
    bipartite: bool | None
    no_link: float | None
    radius: float | None
