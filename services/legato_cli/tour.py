"""What `make run` shows: one buy-write, from its auction through the broker-dealer to its fill."""

import asyncio
import ssl
from typing import Final

from legato import prices, strategies, symbols
from legato._text import strategy_names, words
from legato.chains import Market
from legato.client import DEFAULT_URL, ClientError, Member
from legato.symbols import Option
from legato_cli.send.following import follow
from legato_cli.tape import Tape
from legato_sim.demo.names import VISITOR
from legato_sim.derived_market import derived_market, markets_in

QTY: Final = 10
SECONDS: Final = 30


async def show(url: str, *, password: str | None = None, tls: ssl.SSLContext | None = None) -> None:
    """Prints to standard output. Whatever goes wrong is said there too, since the exchange carries on regardless."""
    try:
        async with asyncio.timeout(SECONDS), Member(VISITOR, url, password=password, tls=tls) as member:
            await _tour(member, "" if url == DEFAULT_URL else f" --url {url}")
    except (ClientError, TimeoutError) as error:
        print(f"The tour stopped: {words.printable(str(error)) or 'the exchange did not answer in time'}", flush=True)


async def _tour(member: Member, flags: str) -> None:
    classes = [item["class"] for item in await member.query("classes")]
    for class_ in sorted(classes, key=lambda class_: class_ != "XYZ"):
        markets = markets_in(await member.snapshot(class_))
        if call := _call_to_write(class_, markets):
            break
    else:
        print("There is no tour: it needs a class with a quoted stock and a quoted call.", flush=True)
        return
    legs = strategies.buy_write(class_, call.expiry, call.strike, root=call.root)
    market = derived_market(legs, markets)
    assert market is not None  # both legs are quoted
    limit = prices.show(market.past_mid(1))
    name = strategy_names.strategy(legs).name
    print(f"\nA buy-write buys 100 shares and sells a call against them, at one net price. {class_} is")
    print(f"{_quoted(markets[class_])} and the call {_quoted(markets[str(call)])}, so leg by leg it costs {limit}.")
    print("The exchange auctions the order for a better price, then has a broker-dealer trade the stock.\n")
    print(f"  $ legato send buy {QTY} {name} at {limit}{flags}", flush=True)
    auctions = await member.market_data(class_, ["auction"])
    order = await member.complex_order(legs, QTY, limit, id=f"tour-{member.new_id()[:4]}", manual="cancel")
    await follow([order], legs, auctions, Tape(indent="  "), to_end=False)
    await order.cancel()
    if order.average_price is not None:
        saved = (prices.parse(limit) - prices.read(round(order.average_price, 4))) * 100 * order.filled
        print(f"\nThe auction saved ${prices.show(saved)}." if saved > 0 else "\nIt traded at its limit.", end=" ")
    print("The exchange keeps running until Ctrl-C. In another terminal:\n")
    print(f"  legato send sell {QTY} {name} at market{flags}")
    print(f"  legato watch{flags}")
    print("  legato send --help\n", flush=True)


def _call_to_write(class_: str, markets: dict[str, Market]) -> Option | None:
    """In the first expiry, the call nearest the money that is quoted on both sides."""
    quoted = [symbol for symbol, market in markets.items() if market.bid and market.ask]
    if class_ not in quoted:
        return None
    options = [symbols.parse_option(symbol) for symbol in quoted if symbols.is_option(symbol)]
    calls = [option for option in options if option.right == "C"]
    return min(
        calls, key=lambda call: (call.expiry, abs(prices.parse(call.strike) - markets[class_].bid)), default=None
    )


def _quoted(market: Market) -> str:
    return f"{prices.show(market.bid)} to {prices.show(market.ask)}"
