"""How a subcommand fails. An `InputError` from what it calls is shown in the same way."""

from legato.errors import InputError


class CommandError(Exception):
    """Shown to the user as one message, without a traceback. Status 2 is for bad input."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def status_of(error: CommandError | InputError) -> int:
    return error.status if isinstance(error, CommandError) else 2
