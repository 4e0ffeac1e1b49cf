// Prices as whole millionths of a dollar, in which a stock leg's shares / 100 of a price is still exact.

export const DOLLAR = 1_000_000;
export const CENT = 10_000;

/** Null for an empty side, for "market", and for anything else that is no decimal. */
export function parse(text) {
  const [, sign, dollars, fraction = ""] = /^(-?)(?=\.?\d)(\d*)(?:\.(\d{0,6}))?$/.exec(text ?? "") ?? [];
  return dollars === undefined ? null : (sign ? -1 : 1) * (Number(dollars) * DOLLAR + Number(fraction.padEnd(6, "0")));
}

export function show(price) {
  if (price === null) return "–";
  const size = Math.abs(price);
  const fraction = String(size % DOLLAR).padStart(6, "0").replace(/0{1,4}$/, "");
  return `${price < 0 ? "-" : ""}${Math.floor(size / DOLLAR)}.${fraction}`;
}

export const negated = (price) => (price === null ? null : 0 - price);
export const roundUp = (price, tick) => Math.ceil(price / tick) * tick;
export const count = (number) => number.toLocaleString("en-US");

/** What `units` at a net price come to. */
export function money(price, units = 1) {
  const dollars = (Math.abs(price) / CENT) * units;
  return dollars.toLocaleString("en-US", { style: "currency", currency: "USD", trailingZeroDisplay: "stripIfInteger" });
}

export function cost(price) {
  if (price === null) return "at market";
  return price ? `${price > 0 ? "pay" : "receive"} ${show(Math.abs(price))}` : "even money";
}
