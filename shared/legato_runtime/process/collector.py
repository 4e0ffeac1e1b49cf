"""The garbage collector, set for a process that holds books."""

import gc


def relax() -> None:
    """Books are many small objects that live long. By default the collector would walk them all far too often."""
    gc.set_threshold(10_000, 10, 100)
