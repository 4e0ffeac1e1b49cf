// What one unit of a strategy gains or loses at expiry, by the stock's price then.

import { h, svg } from "./dom.js";
import { CENT, money, show } from "./prices.js";
import { option } from "./words.js";

const [WIDTH, HEIGHT, MARGIN] = [320, 96, 16];

/** `terms` gives each symbol's deliverable or shares to a unit. `price` is what the unit costs. */
export function payoff(legs, terms, price, stockPrice) {
  const parts = legs.map((leg) => ({ ...option(leg.symbol), ...leg, terms: terms.get(leg.symbol) }));
  const gain = (at) => Math.round(parts.reduce((sum, part) => sum + worth(part, at), -price));
  // The line is straight between strikes, so these points say all that there is to say.
  const strikes = [...new Set(parts.flatMap((part) => part.strike ?? []))].sort((a, b) => a - b);
  const corners = [0, ...strikes];
  const last = corners.at(-1);
  const slope = (gain(last + 100 * CENT) - gain(last)) / (100 * CENT);
  const evens = breakEvens(corners, gain, slope);

  const gains = corners.map(gain);
  const facts = [
    ["Most gain", slope > 0 ? "unlimited" : money(Math.max(0, ...gains))],
    ["Most loss", slope < 0 ? "unlimited" : money(Math.min(0, ...gains))],
    ["Even at", evens.map((at) => show(Math.round(at / CENT) * CENT)).join(", ") || "–"],
  ];
  const expiries = new Set(parts.flatMap((part) => part.expiry ?? []));
  return [
    diagram(gain, strikes, evens, stockPrice),
    h("dl", {}, ...facts.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)))),
    expiries.size > 1 ? h("p.hint", {}, "As if all the legs expired together.") : "",
  ];
}

function worth({ side, ratio, strike, isCall, terms }, at) {
  const held = side === "buy" ? ratio : -ratio;
  if (strike === undefined) return (held / 100) * Number(terms?.shares_per_unit ?? 1) * at;
  return held * ((terms?.deliverable ?? 100) / 100) * Math.max(0, isCall ? at - strike : strike - at);
}

function breakEvens(corners, gain, slope) {
  return corners.flatMap((from, index) => {
    const to = corners[index + 1];
    if (to === undefined) return gain(from) * slope < 0 ? from - gain(from) / slope : [];
    if (gain(to) === 0 && gain(from) !== 0) return to;
    return gain(from) * gain(to) < 0 ? from + ((to - from) * gain(from)) / (gain(from) - gain(to)) : [];
  });
}

function diagram(gain, strikes, evens, stockPrice) {
  const marks = [...strikes, ...evens, ...(stockPrice ? [stockPrice] : [])];
  const [least, most] = [Math.min(...marks), Math.max(...marks)];
  const room = Math.max((most - least) / 2, most / 12);
  const [left, right] = [Math.max(0, least - room), most + room];
  const points = [left, ...strikes, right];
  const [bottom, top] = [Math.min(0, ...points.map(gain)), Math.max(0, ...points.map(gain))];
  const x = (at) => (((at - left) / (right - left)) * WIDTH).toFixed(1);
  const y = (value) => (MARGIN + ((top - value) / (top - bottom || 1)) * (HEIGHT - 2 * MARGIN)).toFixed(1);
  const path = (ats, bound) => ats.map((at) => `${x(at)},${y(bound(gain(at)))}`).join(" ");
  const crossings = [...points, ...evens].sort((a, b) => a - b);
  const area = (kind, bound) => svg("polygon", { class: kind, points: `0,${y(0)} ${path(crossings, bound)} ${WIDTH},${y(0)}` });
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Gain or loss at expiry, by the stock's price" },
    area("gain", (value) => Math.max(0, value)),
    area("loss", (value) => Math.min(0, value)),
    svg("line", { x1: 0, x2: WIDTH, y1: y(0), y2: y(0) }),
    svg("polyline", { points: path(points, (value) => value) }),
    svg("text", { x: 4, y: 11, class: "title" }, "At expiry"),
    ...strikes.map((at) => svg("text", { x: x(at), y: HEIGHT - 3 }, String(at / (100 * CENT)))),
    ...(stockPrice ? [svg("line", { class: "now", x1: x(stockPrice), x2: x(stockPrice), y1: 14, y2: HEIGHT - 14 })] : []),
    ...(stockPrice ? [svg("text", { x: x(stockPrice), y: 11 }, "now")] : []),
  );
}
