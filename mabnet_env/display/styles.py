"""A policy's colour and dashes, which it keeps in every plot and report."""

import colorsys
import itertools
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from mabnet_env.results.header import Header, PolicyConfiguration

SOLID = ()
DASHED = (5, 2)
DOTTED = (1, 1.6)
MIXED = (6, 1.6, 1, 1.6)


class Style(NamedTuple):
    """The look of a line. Its `dashes` are lengths of ink and gap, in line widths."""

    color: str
    dashes: tuple[float, ...] = SOLID


# Related policies share a hue. One that goes alone is dotted, in its cooperative form's colour.
_BUILT_IN = {
    "pooled-thompson": Style("#111111", DASHED),
    "push-thompson": Style("#0b7a3b"),
    "trust-thompson": Style("#064d33", MIXED),
    "census-thompson": Style("#3fae6a"),
    "dec-thompson": Style("#76a818"),
    "thompson": Style("#0b7a3b", DOTTED),
    "dec-klucb": Style("#1f5fbf"),
    "push-klucb": Style("#4f8ff0", DASHED),
    "klucb": Style("#1f5fbf", DOTTED),
    "dec-ucb1": Style("#e07800"),
    "dec-ucb-2021": Style("#c9a000"),
    "target-ucb": Style("#b34d00", MIXED),
    "ucb1": Style("#e07800", DOTTED),
    "coop-ucb2": Style("#008b99"),
    "dducb": Style("#008b99", DASHED),
    "ucb-network": Style("#35b3d1"),
    "relay-ucb": Style("#35b3d1", DASHED),
    "resilient-ucb": Style("#35b3d1", MIXED),
    "dpe2": Style("#55657f"),
    "gosine": Style("#55657f", DASHED),
    "ppo": Style("#6b2fb0"),
    "ppo-robust": Style("#6b2fb0", MIXED),
    "dqn": Style("#ab7ae0"),
    "greedy": Style("#8a5a2b"),
    "epsilon-greedy": Style("#8a5a2b", DOTTED),
    "random": Style("#8c8c8c", DOTTED),
}
_OWN_COLORS = ("#d8123c", "#ee5fc0", "#6e0f3f", "#ff8a70", "#5b5b00", "#00215e")
_OWN_STYLES = [Style(color, dashes) for dashes in (SOLID, DASHED, MIXED) for color in _OWN_COLORS]
# The same policy with other arguments: a change of lightness, and dashes.
_VARIANTS = ((-0.15, DASHED), (0.17, MIXED), (-0.22, SOLID), (0.25, SOLID), (0.0, DASHED))


def styles(policies: Mapping[str, PolicyConfiguration]) -> dict[str, Style]:
    """Each policy's style. A built-in one is known by its spec, whatever the experiment calls it.

    Policies that differ only in their arguments form a family. The first has the family's style,
    and the others have variants of it.
    """
    family_styles = dict(_BUILT_IN)
    unused_styles = itertools.cycle(_OWN_STYLES)
    members_so_far: Counter[str] = Counter()
    found = {}
    # Policies without arguments go first, so that the defaults keep the family's style.
    for name in sorted(policies, key=lambda name: "(" in str(policies[name].spec)):
        family = _family(name, policies[name])
        if family not in family_styles:
            family_styles[family] = next(unused_styles)
        style = family_styles[family]
        earlier_members = members_so_far[family]
        found[name] = _variant(style, earlier_members - 1) if earlier_members else style
        members_so_far[family] += 1
    return {name: found[name] for name in policies}


def leading_policies(header: Header) -> list[str]:
    """The user's policies: those added to an experiment by name, or else those not built in."""
    if header.focus:
        return header.focus
    policies = header.configuration.policies
    return [name for name, policy in policies.items() if not _is_built_in(policy)]


def _family(name: str, policy: PolicyConfiguration) -> str:
    """A policy's spec without its arguments. A team or a Python object is a family of its own."""
    if isinstance(policy.spec, list) or policy.spec.startswith(("<", "[")):
        return f"<{name}>"
    return _without_arguments(policy.spec)


def _is_built_in(policy: PolicyConfiguration) -> bool:
    """A team counts as built in if all its members do."""
    specs = policy.spec if isinstance(policy.spec, list) else [policy.spec]
    return not policy.files and all(_without_arguments(spec) in _BUILT_IN for spec in specs)


def _without_arguments(spec: str) -> str:
    return spec.partition("(")[0]


def _variant(base: Style, index: int) -> Style:
    """A style of the same hue, but lighter or darker, or with dashes."""
    shift, dashes = _VARIANTS[index % len(_VARIANTS)]
    red, green, blue = bytes.fromhex(base.color.removeprefix("#"))
    hue, lightness, saturation = colorsys.rgb_to_hls(red / 255, green / 255, blue / 255)
    lightness = min(max(lightness + shift, 0.1), 0.75)
    channels = colorsys.hls_to_rgb(hue, lightness, saturation)
    color = "#" + bytes(round(255 * channel) for channel in channels).hex()
    return Style(color, base.dashes or dashes)
