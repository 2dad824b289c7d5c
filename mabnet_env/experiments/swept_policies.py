"""Decides which policies a key such as "policy.beta" is swept for, and what they are called."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from mabnet_env.core.errors import MabnetError, show, slip_for
from mabnet_env.core.specs import format_spec, is_spec
from mabnet_env.core.user_code import names_user_code, split_user_code
from mabnet_env.experiments.sweeps import ValuesByKey, checked_policy_sweep, joined
from mabnet_env.results.sweeps import POLICY_PREFIX
from mabnet_env.workers.pool import Workers
from mabnet_env.workers.setting_up import arguments_of


def sweep_of_each_policy(
    tables: Sequence[Mapping[str, Any]], shared: ValuesByKey, folder: Path, workers: Workers
) -> list[ValuesByKey]:
    """The sweep of each [[policy]] table: its own, and the shared keys that its policy takes.

    A policy that lacks a shared argument is played once, so that it can serve as a baseline.
    """
    own_sweeps = [checked_policy_sweep(table.get("sweep", {})) for table in tables]
    if not shared:
        return own_sweeps

    sweeps = []
    all_keys: list[str] = []
    for table, own_sweep in zip(tables, own_sweeps, strict=True):
        arguments = arguments_of(workers, table["spec"], table.get("folder", folder))
        keys = [POLICY_PREFIX + argument for argument in arguments]
        taken = {key: values for key, values in shared.items() if key in keys}
        sweeps.append(joined(own_sweep, taken))
        all_keys += keys
    for key in shared:
        if key not in all_keys:
            raise _taken_by_none(key, list(dict.fromkeys(all_keys)))
    return sweeps


def as_arguments(swept: Mapping[str, Any]) -> dict[str, Any]:
    """Swept values under the names by which a policy takes them, as "beta" for "policy.beta"."""
    return {key.removeprefix(POLICY_PREFIX): value for key, value in swept.items()}


def shared_name(table: Mapping[str, Any], label: str, swept: Collection[str]) -> str:
    """What the policies of a swept table are all called, without the arguments that vary.

    Args:
        label: The label of any one of them.
        swept: The names of the swept arguments.
    """
    if "name" in table:
        return str(table["name"])
    spec = table["spec"]
    if not (isinstance(spec, str) and (is_spec(spec) or names_user_code(spec))):
        return label.partition("(")[0]
    place, name, arguments = split_user_code(spec.strip())
    fixed = {argument: value for argument, value in arguments.items() if argument not in swept}
    return format_spec(f"{place}:{name}" if place else name, fixed)


def _taken_by_none(key: str, known: list[str]) -> MabnetError:
    if meant := slip_for(key, known):
        advice = f"did you mean {meant}?"
    elif known:
        advice = f"they have {', '.join(known)}"
    else:
        advice = "give a spec, a class or a function that takes it, and not an instance"
    argument = key.removeprefix(POLICY_PREFIX)
    return MabnetError(
        f"cannot sweep {key}, since none of the policies has an argument {show(argument)}; {advice}"
    )
