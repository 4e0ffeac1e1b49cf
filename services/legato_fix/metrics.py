"""The gateway's own metrics."""

from typing import Final

from prometheus_client import Counter, Gauge

SESSIONS: Final = Gauge("legato_fix_sessions", "Members connected over FIX")
LOGONS: Final = Counter("legato_fix_logons", "Logons whose credentials were checked", ["outcome"])
MESSAGES: Final = Counter("legato_fix_messages", "Application messages, without resends", ["direction"])
