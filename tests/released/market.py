"""The market of the stored exchanges, shared by the script that stores one and the tests that open it."""

import contextlib
import socket

from tests.bus.floor import floor_at
from tests.fix.test_broker_dealer import BrokerDealer

CLASS = "OLD"
CALL = "OLD991218C00010000"  # it expires in 2099, so that the day on which a test runs does not matter
FIX_MEMBER = "OLD-FIX"
BROKER = "ALPHA"


@contextlib.asynccontextmanager
async def old_floor(url):
    async with floor_at(url, CLASS) as floor:
        floor.call = CALL
        yield floor


@contextlib.contextmanager
def broker_dealer():
    """Yields a FIX broker-dealer that listens on loopback, and the environment in which an exchange calls it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"fix://LEGATO@127.0.0.1:{listener.getsockname()[1]}/{BROKER}"
        yield BrokerDealer(BROKER, {BROKER: listener}), {"LEGATO_FIX_BROKERS": f"{BROKER}={address}"}
