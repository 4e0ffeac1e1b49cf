"""Orders that a base algorithm (Rulebook 3.1) shares among, kept in the order in which it favours them."""

from typing import Final

from legato_engine.core.state.members import Trader
from legato_engine.core.state.order import Order
from legato_engine.core.state.ranked import Ranked, largest_then_oldest

MOST_RANKINGS: Final = 32  # CUMA needs one for each size of auctioned order


class Participant:
    """An order, or under UMA a member."""

    def __init__(self, size: int, time: int) -> None:
        self.size = size  # displayed
        self.time = time

    def oldest(self) -> "Seat":
        raise NotImplementedError


class Seat(Participant):
    def __init__(self, order: Order, size: int, hidden: int) -> None:
        super().__init__(size, order.time)
        self.order = order
        self.hidden = hidden

    def oldest(self) -> "Seat":
        return self


class Party(Participant):
    def __init__(self) -> None:
        super().__init__(0, 0)
        self.seats: Ranked[Seat] = Ranked()

    def oldest(self) -> Seat:
        return self.seats.first()


class Ranking:
    """Participants by their size up to `cap`, or else by time alone. One must leave before either changes."""

    def __init__(self, by_member: bool, by_size: bool, cap: int) -> None:
        self.by_member = by_member
        self.by_size = by_size
        self.cap = cap
        self.queue: Ranked[Participant] = Ranked()
        self.total = 0

    def enter(self, participant: Participant) -> None:
        self.queue.put(self._rank(participant), participant)
        self.total += min(participant.size, self.cap)

    def leave(self, participant: Participant) -> None:
        self.queue.drop(self._rank(participant))
        self.total -= min(participant.size, self.cap)

    def _rank(self, participant: Participant) -> int:
        return largest_then_oldest(min(participant.size, self.cap) if self.by_size else 0, participant.time)


class Pool:
    def __init__(self) -> None:
        self.seats: Ranked[Seat] = Ranked()  # by time
        self.parties: dict[Trader, Party] = {}
        self.rankings: list[Ranking] = []

    def ranking(self, by_member: bool, by_size: bool, cap: int) -> Ranking:
        """Made when it is first asked for, and kept up from then on."""
        for ranking in self.rankings:
            if ranking.by_member == by_member and ranking.by_size == by_size and ranking.cap == cap:
                return ranking
        ranking = Ranking(by_member, by_size, cap)
        participants: list[Participant] = [*self.parties.values()] if by_member else [*self.seats.items.values()]
        for participant in participants:
            ranking.enter(participant)
        self.rankings = [ranking, *self.rankings[: MOST_RANKINGS - 1]]
        return ranking

    def add(self, seat: Seat) -> None:
        party = self.parties.get(seat.order.trader)
        if party is None:
            party = self.parties[seat.order.trader] = Party()
        self.seats.put(seat.time, seat)
        party.seats.put(seat.time, seat)
        self._resize(party, seat.size)
        for ranking in self.rankings:
            if not ranking.by_member:
                ranking.enter(seat)

    def remove(self, seat: Seat) -> None:
        party = self.parties[seat.order.trader]
        self.seats.drop(seat.time)
        party.seats.drop(seat.time)
        self._resize(party, -seat.size)
        if not party.size:
            del self.parties[seat.order.trader]
        for ranking in self.rankings:
            if not ranking.by_member:
                ranking.leave(seat)

    def _resize(self, party: Party, change: int) -> None:
        for ranking in self.rankings:
            if ranking.by_member and party.size:
                ranking.leave(party)
        party.size += change
        if party.size:
            party.time = party.seats.lowest()
            for ranking in self.rankings:
                if ranking.by_member:
                    ranking.enter(party)
