// Running auctions with their countdown, and the latest that have ended. An answer is one click, as time is short.

import { derivedMarket } from "../derived.js";
import { byId, h, list, write } from "../dom.js";
import { nowUs, on, tell } from "../link.js";
import { isRunning, market, tick } from "../market.js";
import { CENT, cost, count, parse, roundUp, show } from "../prices.js";
import { newId, send } from "../sending.js";
import { what } from "../words.js";

const KINDS = { coa: "COA", marketable: "COA", recoa: "Re-COA" };
let member = null;
let timer = null;

/** A response pays the mirror of what the auctioned order does. Null if there is no price to go by. */
function answerTo(auction) {
  const [most, ticks] = [byId("answer-qty"), byId("answer-ticks")];
  const start = parse(auction.price) ?? derivedMarket(auction.legs, market.quotes).far;
  if (start === null || !most.value || !most.validity.valid || !ticks.validity.valid) return null;
  const step = auction.legs.length === 1 ? CENT : tick();
  return { qty: Math.min(auction.qty, Number(most.value)), price: roundUp(-start, step) + ticks.value * step };
}

async function answer(auction) {
  const { qty, price } = answerTo(auction);
  const order = { class: auction.class, id: newId() };
  if (await send({ type: "response", ...order, auction: auction.auction, qty, price: show(price) })) {
    tell("explain", { ...order, member });
  }
}

const showAuctions = list(byId("auction-list"), (auction) => auction.auction, (auction) => {
  const [outcome, left] = [h("span.outcome"), h("progress", { max: auction.ends - auction.time, ariaLabel: "Time left" })];
  const button = h("button.primary", { onclick: () => answer(auction) });
  const kind = h("span.badge", { title: `Auction ${auction.auction}` }, KINDS[auction.kind] ?? auction.kind.toUpperCase());
  const terms = `${what(auction, auction.qty)}, ${cost(parse(auction.price))}`;
  const row = h("li", {}, kind, h("span.terms", { title: terms }, terms), outcome, button, left);
  const update = (latest) => {
    const running = isRunning(latest);
    const terms = running && member && answerTo(latest);
    const matched = latest.filled ? `${count(latest.filled)} matched` : "no match";
    row.className = running ? "running" : latest.filled ? "matched" : "";
    left.value = running ? latest.ends - nowUs() : 0;
    write(outcome, running ? `${(left.value / 1e6).toFixed(1)} s` : latest.filled === undefined ? "ending" : matched);
    button.hidden = !terms;
    if (terms) write(button, `${latest.named[0] === "buy" ? "Sell" : "Buy"} ${count(terms.qty)}, ${cost(terms.price)}`);
  };
  return [row, update];
});

function render() {
  const auctions = [...market.auctions.values()].reverse();
  const running = auctions.filter(isRunning);
  // Those that run are oldest first, so that a new one does not slide under a pointer that is about to click.
  showAuctions([...running.reverse(), ...auctions.filter((auction) => !running.includes(auction))]);
  clearTimeout(timer);
  if (running.length) timer = setTimeout(render, 50);
}

on("seat", (seat) => {
  member = seat.member;
  byId("answer-terms").hidden = !member;
});
on("listed", render);
on("moved", render);
