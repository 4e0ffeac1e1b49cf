"""Checks a stream of events for what must always hold. It knows the protocol, and nothing of the engine."""

from legato.audit._auditor import Auditor, audit
from legato.audit._findings import Finding

__all__ = ["Auditor", "Finding", "audit"]
