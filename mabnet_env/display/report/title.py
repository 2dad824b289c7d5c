"""The title of the report."""

import re

from mabnet_env.display.outcomes import in_a_list
from mabnet_env.display.styles import leading_policies
from mabnet_env.results.header import Header
from mabnet_env.results.sweeps import keys_of, sweep_names

_STAND_IN_NAMES = ("run", "comparison")  # What `mabnet run` and `compare` call their jobs.
_MOST_NAMES = 4
_LONGEST_NAME = 50


def title(header: Header) -> str:
    """An experiment's own name, or else what was compared and where."""
    if header.name not in _STAND_IN_NAMES:
        return header.name
    return f"{_policies_in_words(header)} {_setting_in_words(header)}"


def _policies_in_words(header: Header) -> str:
    """The policies, the user's first. Those that one sweep made count as one."""
    families = sweep_names(header.policy_sweeps)
    policies = [*leading_policies(header), *header.configuration.policies]
    distinct = dict.fromkeys(families.get(policy, policy) for policy in policies)
    names = [_shortened(_without_folders(name)) for name in distinct]
    if len(names) <= _MOST_NAMES:
        return in_a_list(names)
    first, second, *others = names
    return f"{first}, {second} and {len(others)} other policies"


def _setting_in_words(header: Header) -> str:
    parts = []
    if len(header.scenarios) == 1:
        (place,) = header.scenario_names
        parts.append(f"on {_shortened(place)}")
    elif not header.scenario_sweeps:
        parts.append(f"in {len(header.scenarios)} scenarios")
    sweeps = [*header.scenario_sweeps, *header.policy_sweeps]
    if keys := keys_of([sweep for sweep in sweeps if len(sweep.points) > 1]):
        verb = "varies" if len(keys) == 1 else "vary"
        parts.append(f"as {in_a_list(keys)} {verb}")
    return ", ".join(parts)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."


def _without_folders(policy: str) -> str:
    """Such as "mine.py:optimist" for "work/mine.py:optimist". Other names stay as they are."""
    return re.sub(r"^[^(]*[/\\](?=[^/\\]+\.py:)", "", policy)
