"""Reads which names a function uses. Its source may be gone, as on a worker; its code never is."""

import dis
import functools
from collections.abc import Iterator
from types import CodeType
from typing import NamedTuple


class Use(NamedTuple):
    """A variable and the attributes taken from it: `np.random.rand` is three names."""

    names: tuple[str, ...]
    is_global: bool
    line: int
    assigned: bool = False


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of its comprehensions and inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


@functools.lru_cache(maxsize=4096)
def uses(code: CodeType) -> list[Use]:
    found: list[Use] = []
    for part in nested(code):
        following = False
        for step in dis.get_instructions(part):
            name = step.opname
            if following and name in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"):
                names = (*found[-1].names, step.argval)
                found[-1] = found[-1]._replace(names=names, assigned=name == "STORE_ATTR")
            elif name in ("LOAD_GLOBAL", "LOAD_DEREF") or "LOAD_FAST" in name:
                # Newer Pythons load two variables in one step. Attributes follow the second.
                variables = step.argval if isinstance(step.argval, tuple) else (step.argval,)
                line = (step.positions and step.positions.lineno) or part.co_firstlineno
                found += [Use((each,), name == "LOAD_GLOBAL", line) for each in variables]
                following = True
            elif name == "STORE_ATTR":  # The end of `self.x += 1`, which began by reading it.
                read = [use for use in found if use.names[1:][-1:] == (step.argval,)]
                found += [use._replace(assigned=True) for use in read[-1:]]
            elif name not in ("EXTENDED_ARG", "COPY"):
                following = False
    return found
