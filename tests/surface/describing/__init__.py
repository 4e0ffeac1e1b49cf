"""Describes the public surface of the Legato that this Python imports. `comparing.py` says what the facts mean.

Each module here yields pairs of a path and its facts. Stored descriptions are never made again, so a change here may
add paths and facts, but must leave the present ones as they are.
"""


def flattened(entries):
    """A fact that is None or False is left out."""
    return {
        " > ".join(path): {fact: value for fact, value in facts.items() if value is not None and value is not False}
        for path, facts in entries
    }


def under(name, entries):
    return (((name, *path), facts) for path, facts in entries)
