import sys

from legato_order_entry.shell import serve
from legato_runtime import layout, process


def main() -> int:
    return process.run(layout.ORDER_ENTRY, serve)


if __name__ == "__main__":
    sys.exit(main())
