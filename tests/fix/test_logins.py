"""The gateway and the adapter where logins and TLS are on."""

import asyncio
import socket
import ssl
import subprocess

import pytest
import trustme

from legato.client import Operator
from tests.fix.market import call, listing
from tests.fix.peer import PATIENCE_SECONDS, Peer
from tests.fix.venue import command, fix_port
from tests.support.exchange import LEGATO, running_exchange


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("secured"), trustme.CA()
    certificate, ca, pem = authority.issue_cert("127.0.0.1"), folder / "ca.pem", folder / "server.pem"
    authority.cert_pem.write_to_path(ca)
    certificate.private_key_and_cert_chain_pem.write_to_path(pem)

    def members(*arguments):
        command = [*LEGATO, "members", "--logins", folder / "logins", *arguments]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    members("init")
    passwords = {"ACME": members("add", "ACME"), "BOSS": members("add", "BOSS", "--role", "operator")}
    tls = ["--tls-cert", pem, "--tls-key", pem, "--tls-ca", ca]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        broker = f"ALPHA=fixs://LEGATO@127.0.0.1:{listener.getsockname()[1]}/ALPHA"
        env = {"LEGATO_FIX_BROKERS": broker, "LEGATO_FIX_BROKERS_CA": str(ca)}
        with running_exchange("--empty", "--fix-port", 0, "--logins", folder / "logins", *tls, env=env) as exchange:
            exchange.passwords, exchange.tls = passwords, ssl.create_default_context(cafile=ca)
            exchange.listener, exchange.pem = listener, pem
            yield exchange


@pytest.mark.parametrize(("version", "tags"), [("FIX.4.4", "554={1}"), ("FIX.4.2", "95={0}|96={1}")])
async def test_a_member_with_its_password_trades_over_tls(secured, version, tags):
    async with Operator(secured.url, name="BOSS", password=secured.passwords["BOSS"], tls=secured.tls) as operator:
        await operator.require(*map(command, listing("XYZ", ["ACME"])))
    peer, password = Peer("ACME", version=version), secured.passwords["ACME"]
    logon = await peer.log_on(fix_port(secured), f"141=Y|{tags.format(len(password), password)}", secured.tls)
    assert logon.only(8, 35, 554, 96) == f"8={version}|35=A"
    peer.send(f"35=D|11={version}|55={call('XYZ', 10)}|54=1|38=1|40=2|44=0.95")
    assert await peer.read_many(1, 11, 150) == [f"11={version}|150=0"]
    await peer.log_out()


@pytest.mark.parametrize("credentials", ["", "554=wrong", "553=BOSS|554={BOSS}"])
async def test_a_logon_without_the_members_own_password_is_refused(secured, credentials):
    peer = Peer("ACME")
    answer = await peer.log_on(fix_port(secured), credentials.format(**secured.passwords), secured.tls)
    assert answer.only(35, 58) == "35=5|58=The SenderCompID or the password is wrong"
    assert await peer.read() is None


async def test_a_login_that_is_no_members_is_refused(secured):
    assert await Peer("BOSS").log_on(fix_port(secured), f"554={secured.passwords['BOSS']}", secured.tls) is None


async def test_a_logon_in_the_clear_is_not_answered(secured):
    assert await Peer("ACME").log_on(fix_port(secured), "554=any") is None


async def test_the_executor_reaches_its_broker_dealer_over_tls(secured):
    context, calls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), asyncio.Queue()
    context.load_cert_chain(secured.pem)
    async with await asyncio.start_server(lambda *call: calls.put_nowait(call), sock=secured.listener, ssl=context):
        alpha = Peer("ALPHA")
        alpha.reader, alpha.writer = await asyncio.wait_for(calls.get(), PATIENCE_SECONDS)
        assert await alpha.read_many(1, 35, 56) == ["35=A|56=ALPHA"]
        await alpha.hang_up()
