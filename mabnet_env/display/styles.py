"""A policy's colour, dashes and marker, which it keeps in every plot and report.

Colour alone never tells two policies apart, since some readers cannot see the difference. The tests
simulate colour blindness, and check that two styles with the same dashes, or the same marker, have
colours that every reader can tell apart.
"""

import colorsys
import itertools
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from mabnet_env.results.header import Header, PolicyConfiguration

SOLID = ()
DASHED = (5, 2)
DOTTED = (1, 1.6)
DASH_DOT = (6, 1.6, 1, 1.6)
DASH_DOT_DOT = (5, 1.4, 1, 1.4, 1, 1.4)
LONG_DASHES = (11, 2.2)
SHORT_DASHES = (2.6, 1.3)


class Style(NamedTuple):
    """The look of a line.

    Attributes:
        dashes: Lengths of ink and gap, in line widths.
        marker: The shape of its points, by matplotlib's letter for it.
    """

    color: str
    dashes: tuple[float, ...]
    marker: str


# Related policies share a hue. One that goes alone is dotted, in its cooperative form's colour.
_BUILT_IN = {
    "pooled-thompson": Style("#111111", DASHED, "d"),
    "push-thompson": Style("#0b7a3b", SOLID, "^"),
    "trust-thompson": Style("#064d33", DASH_DOT, "v"),
    "census-thompson": Style("#3fae6a", DASH_DOT, ">"),
    "dec-thompson": Style("#76a818", DASH_DOT, "o"),
    "thompson": Style("#0b7a3b", DOTTED, "*"),
    "dec-klucb": Style("#1f5fbf", SOLID, "o"),
    "push-klucb": Style("#4f8ff0", LONG_DASHES, "v"),
    "klucb": Style("#1f5fbf", DOTTED, "P"),
    "dec-ucb1": Style("#e07800", SOLID, "s"),
    "dec-ucb-2021": Style("#c9a000", DASH_DOT_DOT, "v"),
    "target-ucb": Style("#b34d00", SHORT_DASHES, "d"),
    "ucb1": Style("#e07800", DOTTED, ">"),
    "coop-ucb2": Style("#008b99", DASHED, "s"),
    "dducb": Style("#d8123c", DASH_DOT_DOT, "<"),
    "ucb-network": Style("#35b3d1", SHORT_DASHES, "P"),
    "relay-ucb": Style("#35b3d1", DASH_DOT_DOT, "*"),
    "resilient-ucb": Style("#b5835a", LONG_DASHES, "P"),
    "dpe2": Style("#55657f", DASH_DOT_DOT, "d"),
    "gosine": Style("#55657f", LONG_DASHES, "X"),
    "ppo": Style("#6b2fb0", DASH_DOT, "*"),
    "ppo-robust": Style("#6b2fb0", SHORT_DASHES, "s"),
    "dqn": Style("#ab7ae0", DASHED, ">"),
    "greedy": Style("#40230c", LONG_DASHES, "o"),
    "epsilon-greedy": Style("#40230c", DOTTED, "X"),
    "random": Style("#8c8c8c", DOTTED, "v"),
}
_OWN_STYLES = (
    Style("#a0106a", SOLID, "D"),
    Style("#ff8a70", DASHED, "X"),
    Style("#00215e", DASH_DOT_DOT, ">"),
    Style("#ee5fc0", DASH_DOT, "^"),
    Style("#5b5b00", DASHED, "v"),
    Style("#005a66", SHORT_DASHES, "<"),
)

# What a variant of a style may have, in the order of preference.
_VARIANT_DASHES = (SOLID, DASHED, DASH_DOT, SHORT_DASHES, LONG_DASHES, DASH_DOT_DOT)
_VARIANT_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "*", "d")
_LIGHTNESS_SHIFTS = (0.17, -0.15, 0.25, -0.24, 0.08, -0.07)


def styles(policies: Mapping[str, PolicyConfiguration]) -> dict[str, Style]:
    """Each policy's style. A built-in one is known by its spec, whatever the experiment calls it.

    Policies that differ only in their arguments form a family. The first has the family's style,
    and the others have variants of it.
    """
    # Policies without arguments go first, so that the defaults keep the family's style.
    names = sorted(policies, key=lambda name: "(" in str(policies[name].spec))

    family_styles = dict(_BUILT_IN)
    own_styles = itertools.cycle(_OWN_STYLES)
    found: dict[str, Style] = {}
    in_need_of_a_variant: dict[str, Style] = {}
    for name in names:
        family = _family(name, policies[name])
        if family not in family_styles:
            family_styles[family] = next(own_styles)
        style = family_styles[family]
        if style in found.values():
            in_need_of_a_variant[name] = style
        else:
            found[name] = style

    variants_so_far: Counter[Style] = Counter()
    for name, style in in_need_of_a_variant.items():
        found[name] = _variant(style, variants_so_far[style], taken=found.values())
        variants_so_far[style] += 1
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


def _variant(base: Style, index: int, taken: Collection[Style]) -> Style:
    """A lighter or darker style of the same hue, with the dashes and marker that are used least."""
    dashes_used = Counter(style.dashes for style in taken)
    markers_used = Counter(style.marker for style in taken)
    shapes_used = Counter((style.dashes, style.marker) for style in taken)

    def uses(shape: tuple[tuple[float, ...], str]) -> tuple[int, int, int]:
        dashes, marker = shape
        return shapes_used[shape], markers_used[marker], dashes_used[dashes]

    goes_alone = base.dashes == DOTTED
    allowed_dashes = [DOTTED] if goes_alone else _VARIANT_DASHES
    dashes, marker = min(itertools.product(allowed_dashes, _VARIANT_MARKERS), key=uses)
    shift = _LIGHTNESS_SHIFTS[index % len(_LIGHTNESS_SHIFTS)]
    return Style(_lightened(base.color, shift), dashes, marker)


def _lightened(color: str, shift: float) -> str:
    red, green, blue = bytes.fromhex(color.removeprefix("#"))
    hue, lightness, saturation = colorsys.rgb_to_hls(red / 255, green / 255, blue / 255)
    lightness = min(max(lightness + shift, 0.1), 0.75)
    saturation = min(saturation, 0.75)  # A light and pure colour glares, and is faint on white.
    channels = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
