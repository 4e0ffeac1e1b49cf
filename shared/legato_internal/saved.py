"""A core's state as bytes that say what they are and which version wrote them."""

from typing import Any

import msgspec


def pack(kind: str, version: int, state: object) -> bytes:
    return msgspec.msgpack.encode((kind, version, state))


def unpack(data: bytes, kind: str, version: int, shape: Any) -> Any:
    """The state, checked against the type `shape`. Raises ValueError with the cause."""
    try:
        found_kind, found_version, state = msgspec.msgpack.decode(data, type=tuple[str, int, msgspec.Raw])
        if (found_kind, found_version) == (kind, version):
            return msgspec.msgpack.decode(state, type=shape)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the saved {kind} is damaged: {error}") from None
    raise ValueError(f"expected a saved {kind} of version {version}, not {found_kind!r:.40} of version {found_version}")
