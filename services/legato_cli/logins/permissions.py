"""The least that each login needs, as the `authorization` block of a NATS server's configuration."""

import json
from typing import Final

from legato import subjects
from legato_cli.logins.roster import FIX_GATEWAY, SERVICES, Login, Role, Roster
from legato_runtime.bus import layout, rights
from legato_runtime.bus.rights import Rights

_LOGIN_SECONDS: Final = 5  # NATS's own two are too few for a busy client
# Whom each service answers. It is given their inboxes by name: NATS's `allow_responses` would let it publish to any
# subject that a sender chose.
_ANSWERS: Final[dict[str, tuple[Role, ...]]] = {
    layout.ORDER_ENTRY: ("member", "operator"),
    layout.MARKET_DATA: ("feed", "operator"),
}


def rights_of(login: Login, roster: Roster) -> Rights:
    name, inbox = login.name, _inbox(login.name)
    match login.role:
        case "member":
            return Rights(
                publish=(subjects.order(name), subjects.query(name)),
                subscribe=(inbox, subjects.report(name), subjects.market_data()),
            )
        case "feed":
            return Rights(publish=(subjects.feed(name),), subscribe=(inbox,))
        case "drop-copy":
            return Rights(publish=(), subscribe=(inbox, *map(subjects.report, login.reads)))
        case "operator":
            streams = (*rights.reader(roster.partitions).publish, *_backing_up(roster.partitions))
            return Rights(
                publish=(subjects.ADMIN, subjects.feed(name), *streams),
                subscribe=(inbox, subjects.OPS, subjects.market_data()),
            )
        case "service":
            return _of_service(name, roster)


def _of_service(name: str, roster: Roster) -> Rights:
    service = SERVICES[name]
    if service == FIX_GATEWAY:
        # For orders it logs in as each member, so its own login is for its store of sessions alone.
        return Rights(publish=(*_fix_store("members"), "$JS.API.INFO", _inbox(name)), subscribe=(_inbox(name),))
    own = rights.of(service, roster.partitions)
    inboxes = map(_inbox, roster.named(*_ANSWERS.get(service, ())))
    store = _fix_store("brokers") if service == layout.STOCK_EXECUTOR else ()
    return Rights(publish=(*own.publish, *store, *inboxes), subscribe=own.subscribe)


def _backing_up(partitions: int) -> list[str]:
    """Restoring only ever creates a stream, so it cannot harm one that exists."""
    streams = [layout.CURSORS, layout.fix_sessions("members"), layout.fix_sessions("brokers")]
    for partition in range(partitions):
        streams += [layout.journal(partition), layout.events(partition)]
        streams += [f"OBJ_{layout.snapshots(service, partition)}" for service in rights.KEEP_SNAPSHOTS]
    requests = [f"$JS.API.STREAM.{verb}.{stream}" for stream in streams for verb in ("SNAPSHOT", "RESTORE")]
    return [*requests, *(f"$JS.SNAPSHOT.{verb}.{stream}.>" for stream in streams for verb in ("ACK", "RESTORE"))]


def _fix_store(peers: str) -> tuple[str, ...]:
    verbs = ("INFO", "CREATE", "MSG.GET", "PURGE")
    return f"legato.fix.{peers}.*", *(f"$JS.API.STREAM.{verb}.{layout.fix_sessions(peers)}" for verb in verbs)


def _inbox(name: str) -> str:
    return f"{subjects.inbox_prefix(name)}.>"


def authorization_block(roster: Roster) -> str:
    assert roster.logins, "with no users at all, NATS would let anybody in"
    users = "".join(f"    {json.dumps(_user(login, roster))}\n" for login in roster.logins)
    heading = "# Written by `legato members`, which will write it again."
    return f"{heading}\nauthorization {{\n  timeout: {_LOGIN_SECONDS}\n  users = [\n{users}  ]\n}}\n"


def _user(login: Login, roster: Roster) -> dict[str, object]:
    allowed = rights_of(login, roster)
    permissions = {"publish": _only(allowed.publish), "subscribe": _only(allowed.subscribe)}
    return {"user": login.name, "password": login.hash, "permissions": permissions}


def _only(allowed: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """To NATS, an empty `allow` allows everything."""
    return {"allow": allowed} if allowed else {"deny": (">",)}
