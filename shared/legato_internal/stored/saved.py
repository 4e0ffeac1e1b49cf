"""A core's state as bytes that say what they are and which version wrote them."""

from typing import Any, Final

import msgspec

# Any, because compiled code would hold a Raw to the type that the stubs give it: bytes.
_ENVELOPE: Final[msgspec.msgpack.Decoder[Any]] = msgspec.msgpack.Decoder(tuple[str, int, msgspec.Raw])


def pack(kind: str, version: int, state: object) -> bytes:
    return msgspec.msgpack.encode((kind, version, state))


def unpack(data: bytes, kind: str, version: int, shape: Any) -> Any:
    """The state, checked against the type `shape`. Raises ValueError with the cause."""
    try:
        found_kind, found_version, state = _ENVELOPE.decode(data)
        if (found_kind, found_version) == (kind, version):
            return msgspec.msgpack.decode(state, type=shape)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the saved {kind} is damaged: {error}") from None
    raise ValueError(f"expected a saved {kind} of version {version}, not {found_kind!r:.40} of version {found_version}")
