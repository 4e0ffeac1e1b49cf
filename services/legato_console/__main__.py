import sys

from legato_console.shell import live
from legato_runtime import process


def main() -> int:
    return process.run_alone("console", live)


if __name__ == "__main__":
    sys.exit(main())
