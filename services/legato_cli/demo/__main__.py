"""`python -m legato_cli.demo` is `legato demo`, under the name and the error prefix that scripts may rely on."""

import argparse
import sys
from collections.abc import Sequence

from legato.errors import InputError
from legato_cli import demo
from legato_cli.errors import CommandError, status_of


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m legato_cli.demo", description=demo.__doc__)
    demo.add_arguments(parser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return demo.run(parser().parse_args(argv))
    except (CommandError, InputError) as error:
        print(f"the demo market: {error}", file=sys.stderr)
        return status_of(error)


if __name__ == "__main__":
    sys.exit(main())
