// Series, orders and times, as briefly as a screen needs them.

import { cost, count, parse } from "./prices.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** The parts of an option's symbol, or null for a stock. */
export function option(symbol) {
  const [, root, year, month, day, right, strike] = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/.exec(symbol) ?? [];
  return root ? { root, expiry: `20${year}-${month}-${day}`, isCall: right === "C", strike: strike * 1000 } : null;
}

export const strikeOf = ({ strike }) => String(strike / 1_000_000);

/** With "2027-01-15" as "Jan 15 '27". */
export const shortDates = (text) =>
  text.replace(/20(\d\d)-(\d\d)-(\d\d)/g, (_, year, month, day) => `${MONTHS[month - 1]} ${Number(day)} ’${year}`);

export function series(symbol) {
  const parts = option(symbol);
  if (!parts) return `${symbol} stock`;
  return shortDates(`${parts.root} ${parts.expiry} ${strikeOf(parts)} ${parts.isCall ? "call" : "put"}`);
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Of an order, or an auction. */
export const what = ({ named: [side, name] }, qty) => `${sentence(side)} ${count(qty)} ${shortDates(name)}`;
export const priceOf = ({ legs, price }) => (legs ? cost(parse(price)) : `at ${price}`);

const CLOCK = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

export const clock = (timeUs) => CLOCK.format(timeUs / 1000);
export const fineClock = (timeUs) => `${clock(timeUs)}.${String(Math.floor(timeUs / 1000) % 1000).padStart(3, "0")}`;
