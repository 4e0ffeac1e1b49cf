"""Loads nats-py without its WebSocket transport. Import this before anything else that needs NATS.

nats-py loads aiohttp if it is installed. No service uses it, and it is a third of the time that a restart takes.
"""

import importlib
import sys

if "aiohttp" not in sys.modules:
    sys.modules["aiohttp"] = None  # type: ignore[assignment]
    try:
        importlib.import_module("nats")
    finally:
        del sys.modules["aiohttp"]
