// The trades of this class since the tab began to watch it.

import { byId, h, list } from "../dom.js";
import { on } from "../link.js";
import { market } from "../market.js";
import { count } from "../prices.js";
import { clock, series } from "../words.js";

const showTrades = list(byId("trades"), (trade) => trade.key, (trade) => [
  h(
    "li",
    {},
    h("time", {}, clock(trade.time)),
    h("span.terms", {}, series(trade.symbol).replace(`${market.class} `, ""), trade.complex && " ◆"),
    h("span.hint", {}, count(trade.qty)),
    h("b", {}, trade.price),
  ),
]);

on("listed", () => showTrades(market.trades));
on("moved", () => showTrades(market.trades));
