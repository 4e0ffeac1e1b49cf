"""What the client raises. Bad arguments raise ValueError instead, before anything is sent."""


class ClientError(Exception):
    """Any of the errors below."""


class ConnectionFailed(ClientError):
    """The exchange cannot be reached or does not answer, the login may not do this, or the client is closed."""


class LoginRefused(ConnectionFailed):
    """The server does not know the name and the password."""


class Refused(ClientError):
    """The exchange said no, for a `reason` in `legato.reasons`."""

    def __init__(self, reason: str | None, text: str | None) -> None:
        super().__init__(f"{text} ({reason})")
        self.reason = reason or ""
        self.text = text or ""


class Overflow(ClientError):
    """A buffer is full: a stream was read too slowly, or too many commands wait for receipts."""


class ReportsLost(ClientError):
    """The exchange no longer has some reports, missed or delivered. Ask what is open with `Member.open_orders`."""
