import sys

from legato_fix.shell import serve
from legato_runtime.shell import lifetime


def main() -> int:
    return lifetime.run("fix", serve)


if __name__ == "__main__":
    sys.exit(main())
