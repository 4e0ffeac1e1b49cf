// The complex order book: each strategy under its usual name, beside its derived net market.

import { derivedMarket, mirror } from "../derived.js";
import { byId, h, list, write } from "../dom.js";
import { on, tell } from "../link.js";
import { market } from "../market.js";
import { count, negated, parse, show } from "../prices.js";
import { shortDates } from "../words.js";
import { quoteButton } from "./quote.js";

const MAX_SHOWN = 100;

/** The exchange turns the legs its own way. A trader quotes the named strategy, which may be their mirror. */
function asNamed({ key, legs, named: [side, name], bid, bid_size: bidSize, ask, ask_size: askSize }) {
  return side === "buy"
    ? { key, name, legs, bid: parse(bid), bidSize, ask: parse(ask), askSize }
    : { key, name, legs: mirror(legs), bid: negated(parse(ask)), bidSize: askSize, ask: negated(parse(bid)), askSize: bidSize };
}

const showBooks = list(byId("strategies"), (book) => book.key, (book) => {
  const name = shortDates(book.name);
  const [bid, showBid] = quoteButton("bid", name, () => tell("strategy", { legs: mirror(book.legs), price: negated(book.bid) }));
  const [ask, showAsk] = quoteButton("ask", name, () => tell("strategy", { legs: book.legs, price: book.ask }));
  const derived = h("td.derived");
  const update = (latest) => {
    book = latest;
    const { near, far } = derivedMarket(book.legs, market.quotes);
    showBid(book.bid === null ? null : show(book.bid), book.bidSize);
    showAsk(book.ask === null ? null : show(book.ask), book.askSize);
    write(derived, `${show(near)} to ${show(far)}`);
  };
  return [h("tr", {}, h("td.text", { title: name }, name.replace(`${market.class} `, "")), h("td", {}, bid), h("td", {}, ask), derived), update];
});

function render() {
  const more = market.strategies.size - MAX_SHOWN;
  showBooks([...market.strategies.values()].slice(-MAX_SHOWN).map(asNamed));
  write(byId("book-more"), more > 0 ? `${count(more)} older strategies are not shown.` : "");
}

on("listed", render);
on("moved", render);
