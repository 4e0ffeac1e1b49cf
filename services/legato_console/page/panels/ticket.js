// The ticket: legs from clicked prices, what they would cost and pay off, and the order that they make.

import { acceptableMarket, derivedMarket, mirror } from "../derived.js";
import { byId, h, list, onSubmit, write } from "../dom.js";
import { ask, on, tell } from "../link.js";
import { market, stockPrice, tick } from "../market.js";
import { payoff } from "../payoff.js";
import { count, money, parse, roundUp, show } from "../prices.js";
import { newId, send } from "../sending.js";
import { option, sentence, series, shortDates } from "../words.js";

const form = byId("ticket");
const { qty, effect, price, tif, coa, manual, order_id: orderId } = form.elements;
let legs = [];
let legsClass = null;
let member = null;
let isSending = false;

/** What a unit pays: negative for a credit, and null at market or while the price is no number. */
function limit() {
  const unsigned = effect.value === "market" ? null : parse(price.value);
  return unsigned === null ? null : effect.value === "credit" ? -unsigned : unsigned;
}

function setLimit(net) {
  // A simple order's price has no sign of its own: a purchase pays and a sale receives.
  const isCredit = legs.length === 1 ? legs[0].side !== "buy" : net < 0;
  effect.value = isCredit ? "credit" : "debit";
  effect[0].disabled = legs.length === 1 && isCredit;
  effect[1].disabled = legs.length === 1 && !isCredit;
  price.value = net === null ? "" : show(Math.abs(roundUp(net, legs.length === 1 ? 1 : tick())));
  render();
}

/** A new strategy starts at the far side, where it would trade. */
function setLegs(changed, net = null) {
  legs = changed;
  if (legs.length === 1 && option(legs[0].symbol)) legs[0] = { ...legs[0], ratio: 1 };
  showLegs(legs);
  tell("legs", legs);
  setLimit(net ?? derivedMarket(legs, market.quotes).far);
  write(byId("strategy"), "\u00a0");
  if (!legs.length) return;
  const title = ([side, name]) => (name.startsWith("[") ? "Custom strategy" : shortDates(`${sentence(side)} ${name}`));
  ask("name", { legs }).then((named) => legs === changed && write(byId("strategy"), title(named)), () => {});
}

const showLegs = list(byId("legs"), (leg) => leg.symbol, ({ symbol }) => {
  const name = series(symbol);
  const change = (changed) => setLegs(legs.flatMap((leg) => (leg.symbol === symbol ? changed(leg) : leg)));
  const side = h("button", { title: "Change sides", onclick: () => change((leg) => mirror([leg])) });
  const ratio = h("input", { type: "number", min: 1, max: 1_000_000, required: true, ariaLabel: `Ratio of ${name}` });
  ratio.oninput = () => ratio.validity.valid && change((leg) => ({ ...leg, ratio: Number(ratio.value) }));
  const remove = h("button.plain", { ariaLabel: `Remove ${name}`, onclick: () => change(() => []) }, "×");
  const update = (leg) => {
    side.className = leg.side;
    write(side, sentence(leg.side));
    ratio.value = leg.ratio;
    ratio.disabled = legs.length === 1;
  };
  return [h("li", {}, side, ratio, h("span.terms", {}, name), remove), update];
});

const pickers = [
  ["Near side", "Where each leg would join its own side of the market", ({ near }) => near],
  ["Middle", "Half way", ({ near, far }) => (near === null || far === null ? null : roundUp((near + far) / 2, tick()))],
  ["Far side", "What trading each leg by itself would cost now", ({ far }) => far],
].map(([name, title, priceIn]) => {
  const [value, current] = [h("b"), () => priceIn(derivedMarket(legs, market.quotes))];
  const button = h("button", { title, onclick: () => setLimit(current()) }, h("small", {}, name), value);
  byId("derived").append(button);
  return () => {
    button.disabled = current() === null;
    write(value, show(current()));
  };
});

function render() {
  byId("ticket-empty").hidden = legs.length > 0;
  for (const id of ["ticket-body", "ticket-foot", "flip", "clear"]) byId(id).hidden = !legs.length;
  if (!legs.length) return;
  const isStockAlone = legs.length === 1 && !option(legs[0].symbol);
  const net = limit() ?? derivedMarket(legs, market.quotes).far;
  const band = isStockAlone ? null : acceptableMarket(legs, market.quotes, market.settings.stock_ticks);
  for (const update of pickers) update();
  price.disabled = effect.value === "market";
  byId("payoff").replaceChildren(...(net === null || isStockAlone ? [] : payoff(legs, market.terms, net, stockPrice())));
  write(byId("acceptable"), band ? `Acceptable market: ${show(band.near)} to ${show(band.far)}` : "");
  write(byId("cost"), isStockAlone ? "Stock trades here only with an option. Add one." : inWords(net));
  write(byId("send"), member ? "Send order" : "Only a member sends orders");
  byId("send").disabled = !member || isStockAlone;
}

function inWords(net) {
  const units = Number(qty.value);
  if (limit() === null && effect.value !== "market") return "Enter a price.";
  if (net === null) return "You trade at the best price there is.";
  if (net === 0 && limit() === 0) return "You pay nothing: even money.";
  const bound = limit() === null ? "about" : net > 0 ? "at most" : "at least";
  return `You ${net > 0 ? "pay" : "receive"} ${bound} ${show(Math.abs(net))} each: ${money(net, units)} for ${count(units)}.`;
}

function command() {
  const order = { id: orderId.value || newId(), qty: Number(qty.value), tif: tif.value, manual: manual.value };
  const priced = (net) => (effect.value === "market" ? "market" : show(net));
  if (legs.length === 1) {
    return { type: "order", ...order, symbol: legs[0].symbol, side: legs[0].side, price: priced(Math.abs(limit())) };
  }
  return { type: "complex_order", ...order, legs, price: priced(limit()), coa: coa.value ? coa.value === "true" : null };
}

onSubmit(form, async () => {
  if (isSending) return;
  isSending = true;
  const order = command();
  if (await send(order)) {
    orderId.value = "";
    tell("explain", { class: legsClass, member, id: order.id });
  }
  setTimeout(() => (isSending = false), 400); // a double click is one order
});

for (const field of [qty, effect, price]) field.oninput = render;
byId("flip").onclick = () => setLegs(mirror(legs));
byId("clear").onclick = () => setLegs([]);

// The same price again takes the leg out, and the other side of its market turns it round.
on("leg", ({ symbol, side }) => {
  const present = legs.find((leg) => leg.symbol === symbol);
  const others = legs.filter((leg) => leg !== present);
  const leg = { symbol, side, ratio: present?.ratio ?? (option(symbol) ? 1 : 100) };
  setLegs(present?.side === side ? others : [...others, leg]);
});
on("strategy", (clicked) => setLegs(clicked.legs, clicked.price));
on("seat", (seat) => {
  member = seat.member;
  render();
});
on("listed", () => {
  if (legsClass !== market.class) setLegs([]);
  legsClass = market.class;
});
on("configured", render);
on("moved", (symbols) => (symbols.has(market.class) || legs.some((leg) => symbols.has(leg.symbol))) && render());
