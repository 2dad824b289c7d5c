"""How a built-in protocol offers its update as compiled code, so that a round needs no Python.

The protocol does three things, as `consensus.py` shows:

1. It declares a NamedTuple of the arrays and numbers that its update needs: its inputs.
2. It writes the update as a kernel, or as a helper that calls kernels, and marks that with
   `@update_for(ItsInputs)`. Its `update` calls the same code, so the algorithm is written once.
3. It inherits `HasCompiledUpdate`, and returns its inputs from `compiled_inputs`. A subclass does
   not inherit this offer.

The kernel is called as `kernel(inputs, received, next_message)`. It must write every number of
`next_message`, which holds the entries in `sends`. It changes the state's other entries in place,
through its inputs. It cannot see `own.round`, which only Python updates.

Without latency, the rows of `received.pools` and of `next_message` are padded to whole vectors (see
`core/lanes.py`). So step through them by `shape[1]`, and take an entry's true width from the
inputs, which are never padded. The kernels in `wiring.py`, such as `weighted_sum`, can write their
result straight into `next_message`.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from mabnet_env.core.errors import MabnetError
from mabnet_env.core.kernels import compiled_version_of
from mabnet_env.protocols.base import Protocol, State
from mabnet_env.protocols.inbox import Inbox, arrays_of
from mabnet_env.protocols.own import Own
from mabnet_env.protocols.wiring import Entries, Received

F = TypeVar("F", bound=Callable[..., Any])

_KERNELS: dict[type, Callable[..., None]] = {}  # By the class of their inputs.


class HasCompiledUpdate:
    """Marks a built-in protocol whose update the compiled loop can call."""

    def compiled_inputs(self, state: State, own: Own) -> tuple[Any, ...]:
        """The inputs of its kernel. They serve for many rounds, until an agent wakes or leaves."""
        raise NotImplementedError


class CompiledUpdate(NamedTuple):
    """A protocol's update in the compiled loop.

    Attributes:
        inputs: What `compiled_inputs` returned. Its class decides which kernel is called.
        next_message: Where the kernel writes the entries of the state that are sent.
        unsent: The other entries of the state, which change in place.
    """

    inputs: Any
    next_message: Entries
    unsent: Entries


def update_for(inputs_class: type) -> Callable[[F], F]:
    """A decorator that makes a kernel the compiled update for inputs of this class."""

    def register(update_kernel: F) -> F:
        _KERNELS[inputs_class] = update_kernel
        return update_kernel

    return register


def received_in(inbox: Inbox, protocol: Protocol, widths: Mapping[str, int]) -> Received:
    """Some entries of an inbox, as `update` hands them to its kernel.

    Args:
        widths: The width that the kernel expects of each. A subclass may have changed them.
    """
    wiring, first, pools = arrays_of(inbox)
    for name, width in widths.items():
        if name not in pools or pools[name].shape[1] != width:
            raise MabnetError(
                f"protocol {protocol.name!r} must send {name!r} with {width} columns, as the "
                "update that it inherits reads it; keep other numbers in an entry of their own"
            )
    return Received(wiring, first, tuple([pools[name] for name in widths]), ())


def run_update(update: Any, received: Received) -> Entries:
    """Let the protocol fold in what was received, and return all the entries of its new state.

    In Python, `update` is a function that does so. In compiled code it is a `CompiledUpdate`.
    """
    state: Entries = update(received)
    return state


@compiled_version_of(run_update)
def _choose_kernel(update: Any, received: Any) -> Callable[..., Entries]:
    """numba calls this once, with the types of the arguments, and compiles what it returns."""
    field_types = dict(zip(update.fields, update.types, strict=True))
    update_kernel = _KERNELS[field_types["inputs"].instance_class]

    def run_kernel(update: Any, received: Any) -> Entries:
        update_kernel(update.inputs, received, update.next_message)
        state: Entries = update.next_message + update.unsent
        return state

    return run_kernel
