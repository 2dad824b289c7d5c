"""Reads the files that a scenario of an experiment names as its graph, arms, schedule or fault."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mabnet_env.core.archive import digest
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.specs import check_arguments
from mabnet_env.engine.faults import Attack, as_fault
from mabnet_env.files.graph_formats.contacts import is_contact_graph
from mabnet_env.files.graphs import read_graph
from mabnet_env.files.reward_logs import read_arms
from mabnet_env.files.source import is_data_frame
from mabnet_env.files.text import names_a_file, naming
from mabnet_env.problem import arms, families, graphs, schedules

FAMILIES_BY_SETTING = {"graph": graphs.GRAPH_FAMILIES, "arms": arms.ARM_FAMILIES}
# For each setting that may be a file, the names that mean a spec instead.
_SPECS: dict[str, Any] = {
    "graph": families.FAMILIES,
    "arms": arms.FAMILIES,
    "schedule": schedules.NAMED,
}


class InputFiles:
    """Reads one scenario's files, and notes what it read.

    Args:
        folder: What their paths are relative to.

    Attributes:
        digests: A hash of each file, by its path as it was written.
        summaries: What was understood of each file.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.digests: dict[str, str] = {}
        self.summaries: list[str] = []

    def brings_a_graph(self, schedule: Any) -> bool:
        """Whether a schedule is a contact list, whose contacts can also serve as the graph."""
        is_file = self.reader_options("schedule", schedule) is not None
        return is_file or is_contact_graph(schedule) or is_data_frame(schedule)

    def loaded(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings with the content of each file in place of its name."""
        for name, known_families in FAMILIES_BY_SETTING.items():
            known_families.refuse_guess(settings[name], self.folder)
        loaded = dict(settings)
        if schedules.is_same_file(settings["graph"], settings["schedule"]):
            loaded["graph"] = None
        if options := self.reader_options("graph", loaded["graph"]):
            loaded["graph"] = self._read_graph(options)
        if options := self.reader_options("arms", loaded["arms"]):
            loaded["arms"] = self._read(read_arms, options)
            self.summaries.append(loaded["arms"].summary)
        if options := self.reader_options("schedule", loaded["schedule"]):
            loaded["schedule"] = self._read_graph({"format": "contacts", **options})
        loaded["fault"] = as_fault(loaded["fault"], self.folder)
        if isinstance(loaded["fault"], Attack):
            self.digests.update(loaded["fault"].digests)
        return loaded

    def reader_options(self, name: str, value: Any) -> dict[str, Any] | None:
        """{"file": ..., and the reader's options} if a setting's value is a file, or else None."""
        if isinstance(value, dict):
            lists = {key: each for key, each in value.items() if isinstance(each, list)}
            if "file" not in value and lists:  # That is how TOML reads `graph.n = [4, 8]`.
                key, values = lists.popitem()
                raise MabnetError(
                    f"{name} as a table names its file; to play several values, write "
                    f"sweep = {{ {name}.{key} = {show(values)} }}"
                )
            if not isinstance(value.get("file"), str) or "path" in value:
                raise MabnetError(f'{name} as a table names its file, as in {{file = "data.csv"}}')
            return value
        if not isinstance(value, str) or (name == "arms" and arms.is_list_of_means(value)):
            return None
        return {"file": value} if names_a_file(value, _SPECS[name], self.folder) else None

    def _read_graph(self, options: Mapping[str, Any]) -> Any:
        graph = self._read(read_graph, options)
        self.summaries.append(graph.graph["summary"])
        return graph

    def _read(self, reader: Callable[..., Any], options: Mapping[str, Any]) -> Any:
        path = self.folder / Path(options["file"]).expanduser()
        arguments = {key: value for key, value in options.items() if key != "file"}
        with naming(path):
            check_arguments("file", reader, {"path": path, **arguments})
        content = reader(path, **arguments)
        self.digests[options["file"]] = digest(path.read_bytes())
        return content
