import sys

import legato_runtime.lean_nats  # noqa: F401
from legato_order_entry.shell import serve
from legato_runtime.bus import layout
from legato_runtime.shell import lifetime


def main() -> int:
    return lifetime.run(layout.ORDER_ENTRY, serve)


if __name__ == "__main__":
    sys.exit(main())
