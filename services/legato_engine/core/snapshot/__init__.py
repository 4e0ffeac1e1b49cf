"""An engine's whole state as bytes. An engine loaded from them goes on to the very events that the saved one would."""

from legato_engine.core.snapshot.loading import load
from legato_engine.core.snapshot.saving import save

__all__ = ["load", "save"]
