// The stock, and the option chain one expiry at a time. Only the cells whose prices have moved are touched.

import { byId, h, offer } from "../dom.js";
import { on, tell } from "../link.js";
import { market, stockPrice } from "../market.js";
import { option, series, shortDates, strikeOf } from "../words.js";
import { quoteButton } from "./quote.js";

const expiry = byId("expiry");
const body = byId("strikes");
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], PageUp: [-10, 0], PageDown: [10, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

let expiries = new Map(); // each with its strikes, and each of those with its call and its put
let painters = new Map();
let rows = [];
let chosen = new Map(); // the side of each of the ticket's legs
let isCentred = false;

on("listed", () => {
  expiries = new Map();
  for (const symbol of market.terms.keys()) {
    const parts = option(symbol);
    if (!parts) continue;
    const name = `${parts.expiry}${parts.root === market.class ? "" : ` ${parts.root}`}`;
    const strikes = expiries.get(name) ?? expiries.set(name, new Map()).get(name);
    strikes.set(parts.strike, { ...strikes.get(parts.strike), [parts.isCall ? "call" : "put"]: symbol });
  }
  offer(expiry, [...expiries.keys()].sort().map((name) => [name, shortDates(name)]));
  build();
});

on("moved", (symbols) => {
  for (const symbol of symbols) painters.get(symbol)?.();
  if (symbols.has(market.class)) markTheMoney();
});

on("legs", (legs) => {
  const before = chosen;
  chosen = new Map(legs.map((leg) => [leg.symbol, leg.side]));
  for (const symbol of [...before.keys(), ...chosen.keys()]) painters.get(symbol)?.();
});

expiry.onchange = build;

function build() {
  painters = new Map();
  isCentred = false;
  byId("stock").replaceChildren(...buttons(market.class));
  const strikes = [...(expiries.get(expiry.value) ?? [])].sort(([a], [b]) => a - b);
  rows = strikes.map(([strike, { call, put }]) => {
    const cells = (symbol, right) => (symbol ? buttons(symbol) : [null, null]).map((each) => h(`td.${right}`, {}, each));
    return [strike, h("tr", {}, ...cells(call, "call"), h("th", { scope: "row" }, strikeOf({ strike })), ...cells(put, "put"))];
  });
  body.replaceChildren(...rows.map(([, row]) => row));
  for (const button of body.querySelectorAll("button")) button.tabIndex = -1;
  makeTabStop(body.querySelector("button"));
  markTheMoney();
}

function buttons(symbol) {
  const sides = Object.entries({ bid: "sell", ask: "buy" }).map(([name, side]) => [
    name,
    side,
    ...quoteButton(name, series(symbol), () => tell("leg", { symbol, side })),
  ]);
  const paint = () => {
    const [quote, national] = [market.quotes.get(symbol), market.national.get(symbol)];
    for (const [name, side, button, show] of sides) {
      show(quote?.[name], quote?.[`${name}_size`]);
      button.ariaPressed = chosen.get(symbol) === side;
      const away = national?.[name] && national[name] !== quote?.[name];
      button.classList.toggle("bettered", Boolean(away));
      button.title = away ? `Another exchange is at ${national[name]}` : "";
    }
  };
  painters.set(symbol, paint);
  paint();
  return sides.map(([, , button]) => button);
}

/** Shades what is in the money, and the first time brings the stock's price into view. */
function markTheMoney() {
  const price = stockPrice();
  if (price === null) return;
  for (const [strike, row] of rows) {
    const side = strike < price ? "below" : "above";
    if (row.className !== side) row.className = side;
  }
  const middle = body.querySelector(".above") ?? body.lastElementChild;
  if (isCentred || !middle) return;
  isCentred = true;
  const scroller = body.closest(".scroll");
  scroller.scrollTop = middle.offsetTop - scroller.clientHeight / 2;
  makeTabStop(middle.querySelector("button"));
}

/** The whole chain is one stop for the Tab key, and the arrows move within it. */
function makeTabStop(button) {
  if (!button) return;
  body.querySelector("[tabindex='0']")?.setAttribute("tabindex", -1);
  button.tabIndex = 0;
}

body.addEventListener("focusin", ({ target }) => makeTabStop(target));
body.onkeydown = (event) => {
  const [down, across] = STEPS[event.key] ?? [];
  if (down === undefined) return;
  event.preventDefault();
  const cell = event.target.closest("td");
  const row = body.rows[Math.max(0, Math.min(cell.parentNode.sectionRowIndex + down, body.rows.length - 1))];
  const inRow = [...row.querySelectorAll("button")];
  const next = across ? inRow[inRow.indexOf(event.target) + across] : (row.cells[cell.cellIndex].firstChild ?? inRow[0]);
  next?.focus();
};
