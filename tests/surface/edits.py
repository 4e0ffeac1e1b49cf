"""What the tests of the guard share."""

from tests.surface.comparing import narrowings
from tests.surface.describing import flattened


def after_edit(describe, text, old, new):
    """What the guard says when `old` becomes `new` in the text that `describe` reads."""
    assert text.count(old) == 1
    return narrowings(flattened(describe(text)), flattened(describe(text.replace(old, new))))


def executed(source):
    scope = {"__name__": __name__}
    exec(source, scope)
    return scope
