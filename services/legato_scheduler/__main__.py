import sys

import legato_runtime.lean_nats  # noqa: F401
from legato_runtime.bus import layout
from legato_runtime.shell import lifetime
from legato_scheduler.shell import serve


def main() -> int:
    return lifetime.run(layout.SCHEDULER, serve)


if __name__ == "__main__":
    sys.exit(main())
