"""Lets the shell's other thread run while a long record is applied, so that it can answer NATS and the probes."""

from collections.abc import Callable
from typing import Final

# Python hands its lock to another thread only while it runs bytecode, and a function written here would be compiled.
breathe: Final[Callable[[], None]] = eval("lambda: None")
