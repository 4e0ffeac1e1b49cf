// A price that can be clicked, with its size.

import { h, write } from "../dom.js";
import { count } from "../prices.js";

/** `side` is "bid" or "ask". Gives the button, and a function that shows a price and a size in it. */
export function quoteButton(side, name, onclick) {
  const [price, size] = [h("span"), h("small")];
  const button = h(`button.quote.${side}`, { onclick }, price, size);
  const deed = side === "bid" ? "Sell" : "Buy";
  return [
    button,
    (text, qty) => {
      if (price.textContent !== (text ?? "–")) button.ariaLabel = `${deed} ${name}${text ? ` at ${text}` : ""}`;
      write(price, text ?? "–");
      write(size, qty ? count(qty) : "");
    },
  ];
}
