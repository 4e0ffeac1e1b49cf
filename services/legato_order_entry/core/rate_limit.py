"""How many commands a second each member may send: a bucket of tokens that holds one second's worth."""

from typing import Final

from legato import limits
from legato.reasons import Reason
from legato_internal.intake.refused import Refused

_SECOND_US: Final = 1_000_000


class RateLimit:
    """`check` before a message is read, `spend` after. So a message is taken or refused whole, whatever its size."""

    def __init__(self, per_second: int = limits.COMMANDS_PER_SECOND, what: str = "commands") -> None:
        if per_second < 1:
            raise ValueError(f"a rate limit is at least 1 command a second, not {per_second}")
        self.per_second = per_second
        self._what = what
        # Member -> the time, in microseconds times `per_second`, at which its bucket will be full again.
        self._full_at: dict[str, int] = {}

    def check(self, member: str, now_us: int) -> Refused | None:
        """The refusal for a member that has no token left."""
        owed = self._full_at.get(member, 0) - now_us * self.per_second
        excess = owed - (self.per_second - 1) * _SECOND_US
        if excess <= 0:
            return None
        wait_ms = -(-excess // (self.per_second * 1000))
        text = f"the limit is {self.per_second:,} {self._what} a second: send this again in {wait_ms:,} ms"
        return Refused(Reason.RATE_LIMIT.value, text)

    def spend(self, member: str, commands: int, now_us: int) -> None:
        now = now_us * self.per_second
        # Without logins a sender can make names up. Forgetting costs no more than one extra burst each.
        if len(self._full_at) >= 2 * limits.MAX_MEMBERS:
            self._full_at.clear()
        self._full_at[member] = max(self._full_at.get(member, 0), now) + max(commands, 1) * _SECOND_US
