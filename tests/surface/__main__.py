"""Describes the public surface of the Legato that this Python imports.

python -m tests.surface            prints the description
python -m tests.surface COMMIT     stores it as that release's, for the tests to hold every later commit to
"""

import argparse
import json
from pathlib import Path

from tests.surface.describing import whole


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit", nargs="?", metavar="COMMIT", help="the release's short hash")
    commit = parser.parse_args().commit
    stored = Path(__file__).with_name("releases") / f"{commit}.json"
    if commit and stored.exists():
        parser.error(f"{stored.name} exists, and a release's description is never made again")
    lines = [f"{json.dumps(path)}: {json.dumps(facts)}" for path, facts in whole.describe().items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if commit:
        stored.write_text(text)
    else:
        print(text, end="")


if __name__ == "__main__":
    main()
