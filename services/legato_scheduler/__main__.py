import sys

import legato_runtime.lean_nats  # noqa: F401
from legato_runtime import layout, process
from legato_scheduler.shell import serve


def main() -> int:
    return process.run(layout.SCHEDULER, serve)


if __name__ == "__main__":
    sys.exit(main())
