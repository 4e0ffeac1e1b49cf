"""Runs a service with a wall clock that the run can shift while it works.

python -m tests.chaos.skewed legato_scheduler FILE     where the file holds the shift, in seconds
"""

import mmap
import runpy
import struct
import sys
import time

SHIFT = struct.Struct("q")


def shift(path, seconds):
    """The file is written in place, since the service has it mapped."""
    path.touch()
    with path.open("r+b") as file:
        file.write(SHIFT.pack(seconds))


def main():
    module, path = sys.argv[1:]
    del sys.argv[1:]
    with open(path, "rb") as file:
        shared = mmap.mmap(file.fileno(), SHIFT.size, access=mmap.ACCESS_READ)
    true_ns = time.time_ns
    time.time_ns = lambda: true_ns() + SHIFT.unpack(shared)[0] * 10**9
    time.time = lambda: time.time_ns() / 1e9
    runpy.run_module(module, run_name="__main__")


if __name__ == "__main__":
    main()
