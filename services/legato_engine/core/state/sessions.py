"""The latest numbered message that the partition has taken from each session of each sender."""

from legato import limits


class Sessions:
    def __init__(self) -> None:
        # By sender and session. Each sender's are in the order of their last use, so the oldest is forgotten first.
        self.latest: dict[str, dict[str, int]] = {}

    def take(self, sender: str, session: str, number: int) -> bool:
        """Whether the message is new. It is not if this number, or a higher one, has been taken."""
        sessions = self.latest.get(sender)
        if sessions is None:
            sessions = self.latest[sender] = {}
        latest = sessions.pop(session, 0)
        sessions[session] = max(latest, number)
        if len(sessions) > limits.MAX_SESSIONS:
            del sessions[next(iter(sessions))]
        return number > latest
