import sys

from legato_fix.shell import serve
from legato_runtime import process


def main() -> int:
    return process.run("fix", serve)


if __name__ == "__main__":
    sys.exit(main())
