import sys

from legato_console.shell import live
from legato_runtime.shell import lifetime


def main() -> int:
    return lifetime.run_alone("console", live)


if __name__ == "__main__":
    sys.exit(main())
