import sys

import legato_runtime.lean_nats  # noqa: F401
from legato_engine.shell import serve
from legato_runtime import layout, process


def main() -> int:
    return process.run(layout.ENGINE, serve)


if __name__ == "__main__":
    sys.exit(main())
