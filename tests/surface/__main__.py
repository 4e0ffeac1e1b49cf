"""Describes the public surface of the Legato that this Python imports.

python -m tests.surface            prints the description
python -m tests.surface COMMIT     stores it as that release's, for the tests to hold every later commit to

Store it in a clean checkout of the release, with the Python that the release is installed in.
"""

import argparse
import json
from pathlib import Path

from tests.surface.describing import whole


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit", nargs="?", metavar="COMMIT", help="the release's short hash")
    commit = parser.parse_args().commit
    folder = Path(__file__).with_name("releases")
    stored = folder / f"{commit}.json"
    if commit and stored.exists():
        parser.error(f"{stored.name} exists, and a release's description is never made again")
    released = [json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))]
    lines = [f"{json.dumps(path)}: {json.dumps(facts)}" for path, facts in whole.describe(released).items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if commit:
        stored.write_text(text)
    else:
        print(text, end="")


if __name__ == "__main__":
    main()
