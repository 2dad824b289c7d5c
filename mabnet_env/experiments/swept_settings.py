"""Puts one combination of a sweep's values into a scenario's settings."""

import inspect
from collections.abc import Collection, Mapping
from typing import Any

from mabnet_env.core.errors import MabnetError, show, slip_for
from mabnet_env.core.specs import format_spec, is_spec, parse_spec
from mabnet_env.core.user_code import names_user_code, split_user_code
from mabnet_env.core.vocabulary import meaning_of
from mabnet_env.engine.faults import NAMED_FAULTS, Attack, as_fault
from mabnet_env.experiments.input_files import FAMILIES_BY_SETTING, InputFiles
from mabnet_env.experiments.saved_settings import as_json, name_of
from mabnet_env.files.graphs import read_graph
from mabnet_env.files.reward_logs import read_arms
from mabnet_env.problem.arms import DEFAULT_ARMS, is_list_of_means
from mabnet_env.problem.graphs import DEFAULT_GRAPH

_READERS: dict[str, Any] = {"graph": read_graph, "arms": read_arms}
_EXAMPLES = {"graph": "cycle", "arms": "random"}  # Specs that have a size to sweep.


def with_swept_values(
    settings: Mapping[str, Any], swept: Mapping[str, Any], files: InputFiles
) -> dict[str, Any]:
    """The settings with these values. A key such as "graph.n" sets an argument of a spec.

    Args:
        files: It tells the name of a file from a spec.
    """
    changed = dict(settings)
    arguments_by_setting: dict[str, dict[str, Any]] = {}
    for key, value in swept.items():
        setting, _, argument = key.partition(".")
        if argument:
            arguments_by_setting.setdefault(setting, {})[argument] = value
        else:
            changed[setting] = value

    # Arguments come last, so that "graph" and "graph.n" can be swept together.
    if changed["graph"] is None and not files.brings_a_graph(changed["schedule"]):
        changed["graph"] = DEFAULT_GRAPH
    for setting, arguments in arguments_by_setting.items():
        if setting == "fault":
            changed["fault"] = _fault_with(changed["fault"], arguments)
        else:
            changed[setting] = _input_with(setting, changed[setting], arguments, files)
    return changed


def _input_with(setting: str, value: Any, arguments: dict[str, Any], files: InputFiles) -> Any:
    """A graph or arms with more arguments: those of a spec, or the options of a file's reader."""
    families = FAMILIES_BY_SETTING[setting]
    key = f"{setting}.{next(iter(arguments))}"
    if value is None and setting == "graph":
        raise MabnetError(f"cannot sweep {key}, since the graph comes from the contact list")
    if value is None:
        value = DEFAULT_ARMS
    families.refuse_guess(value, files.folder)

    if options := files.reader_options(setting, value):
        _require_reader_options(setting, options["file"], arguments)
        return options | arguments
    is_means = setting == "arms" and (isinstance(value, list | tuple) or is_list_of_means(value))
    if is_means:
        raise MabnetError(
            f"cannot sweep {key}, since the arms are a list and not a spec; give a spec such as "
            "'gaussian(means=[0.6, 0.5])' or 'random', or sweep arms over several lists"
        )
    if not isinstance(value, str):
        raise MabnetError(
            f"cannot sweep {key}, since {setting} is a Python object ({name_of(value)}) and not a "
            f"spec; give a spec such as {_EXAMPLES[setting]!r}, or sweep {setting} over several"
        )

    name, own_arguments = parse_spec(value)
    if name in families.factories:  # Any other name gets its error when it is loaded.
        known = inspect.signature(families.factories[name]).parameters
        _require_arguments(setting, name, arguments, known, families.other_arguments)
    return format_spec(name, own_arguments | as_json(arguments))


def _fault_with(fault: Any, arguments: dict[str, Any]) -> Any:
    """A fault with more arguments. A user's attack checks its own as it is built."""
    if callable(fault):
        return Attack(format_spec(name_of(fault), arguments), fault, arguments)
    if names_user_code(fault):
        place, name, own_arguments = split_user_code(fault.strip())
        return format_spec(f"{place}:{name}", own_arguments | as_json(arguments))
    if not (isinstance(fault, str) and is_spec(fault)):
        return as_fault(fault)  # It raises the error that says what a fault is.

    name, own_arguments = parse_spec(fault)
    if name in NAMED_FAULTS:
        known = inspect.signature(NAMED_FAULTS[name]).parameters
        _require_arguments("fault", name, arguments, known, other_words={})
    return format_spec(name, own_arguments | as_json(arguments))


def _require_arguments(
    setting: str,
    spec_name: str,
    arguments: Collection[str],
    known: Collection[str],
    other_words: Mapping[str, str],
) -> None:
    """Refuse an argument that a spec lacks, and name the keys that it has."""
    for argument in arguments:
        if argument in known:
            continue
        meant = slip_for(argument, known) or meaning_of(argument, other_words)
        if meant in known:
            advice = f"did you mean {setting}.{meant}?"
        elif known:
            advice = "it has " + ", ".join(f"{setting}.{each}" for each in known)
        else:
            advice = f"it has none, so choose another {setting}"
        raise MabnetError(
            f"cannot sweep {setting}.{argument}, since {spec_name} has no argument "
            f"{show(argument)}; {advice}"
        )


def _require_reader_options(setting: str, file: str, arguments: Collection[str]) -> None:
    """Refuse an argument that is no option of a file's reader, such as the size of a graph."""
    _path, *options = inspect.signature(_READERS[setting]).parameters
    for argument in arguments:
        if argument not in options:
            raise MabnetError(
                f"cannot sweep {setting}.{argument}, since {setting} is read from the file {file}; "
                f"give a spec such as {_EXAMPLES[setting]!r}, or sweep {setting} over several files"
            )
