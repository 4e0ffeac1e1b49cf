// Rulebook 1.4 and 8.5, as a member works them out from the quotes that it sees.

import { CENT, negated, parse } from "./prices.js";
import { option } from "./words.js";

export const mirror = (legs) => legs.map((leg) => ({ ...leg, side: leg.side === "buy" ? "sell" : "buy" }));

/** The near and far sides, in the terms of an order with these legs. One that needs a missing price is null. */
export function derivedMarket(legs, quotes) {
  return { near: negated(farSide(mirror(legs), quotes)), far: farSide(legs, quotes) };
}

/** Null where the check does not apply. */
export function acceptableMarket(legs, quotes, stockTicks) {
  if (stockTicks === null || legs.every((leg) => option(leg.symbol))) return null;
  const far = Math.abs(farSide(legs, quotes, 0) ?? 0);
  const tiers = Array.isArray(stockTicks) ? stockTicks : [[0, stockTicks]];
  const [, ticks] = tiers.findLast(([from]) => far >= parse(String(from))) ?? tiers[0];
  return { near: negated(farSide(mirror(legs), quotes, ticks * CENT)), far: farSide(legs, quotes, ticks * CENT) };
}

/** With a `widening` of the stock's NBBO it is as the price checks read it: a missing option bid is zero. */
function farSide(legs, quotes, widening = null) {
  let total = 0;
  for (const { symbol, side, ratio } of legs) {
    const isOption = option(symbol) !== null;
    const quote = quotes.get(symbol);
    const bid = parse(quote?.bid) ?? (isOption && widening !== null ? 0 : null);
    const price = side === "buy" ? parse(quote?.ask) : negated(bid);
    if (price === null) return null;
    total += isOption ? ratio * price : (ratio * (price + (widening ?? 0))) / 100;
  }
  return total;
}
