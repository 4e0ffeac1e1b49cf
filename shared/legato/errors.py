"""What Legato raises for input that it cannot use."""


class InputError(Exception):
    """A file or a value cannot be used. The message names the place and the cause, and is fit to show a user."""
