"""Protocols: what an agent broadcasts, and how it folds in what it hears."""

from mabnet_env.core.errors import MabnetError, show, unknown
from mabnet_env.core.specs import build, is_spec
from mabnet_env.protocols.base import Protocol
from mabnet_env.protocols.census import Census
from mabnet_env.protocols.consensus import Consensus
from mabnet_env.protocols.free import Free
from mabnet_env.protocols.pooled import Pooled
from mabnet_env.protocols.push_sum import PushSum
from mabnet_env.protocols.samples import Samples
from mabnet_env.protocols.silence import Silence
from mabnet_env.protocols.totals import Totals

__all__ = ["Census", "Consensus", "Free", "Pooled", "PushSum", "Samples", "Silence", "Totals"]

PROTOCOLS: dict[str, type[Protocol]] = {
    protocol.name: protocol
    for protocol in (Consensus, Totals, Samples, Census, PushSum, Pooled, Silence, Free)
}


def as_protocol(protocol: object) -> Protocol:
    """The protocol that a setting names: a spec, a class or an instance."""
    if isinstance(protocol, str):
        if protocol == "gossip":
            raise MabnetError(
                "unknown protocol 'gossip'; gossip says which links are up in each round, so write "
                'schedule="gossip" (--schedule gossip)'
            )
        if not is_spec(protocol):
            raise unknown("protocol", protocol, PROTOCOLS, "a policy brings its own as .protocol")
        return build("protocol", protocol, PROTOCOLS)
    if isinstance(protocol, type) and issubclass(protocol, Protocol):
        protocol = protocol()
    if not isinstance(protocol, Protocol):
        raise MabnetError(f"protocol must be a name or a Protocol, not {show(protocol)}")
    return protocol
