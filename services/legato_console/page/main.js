// The panels know nothing of each other. They meet in the topics of link.js: the server's, and these of the page's own.
//
//   listed, configured, moved   market.js has a new class, new settings, or new prices
//   orders                      blotter.js has changed
//   leg, strategy               a price was clicked, for the ticket
//   legs                        the ticket's legs have changed
//   explain                     an order was chosen, for the story

import "./panels/auctions.js";
import "./panels/book.js";
import "./panels/chain.js";
import "./panels/header.js";
import "./panels/operator.js";
import "./panels/orders.js";
import "./panels/queue.js";
import "./panels/story.js";
import "./panels/tabs.js";
import "./panels/tape.js";
import "./panels/ticket.js";
import { connect } from "./link.js";

// A key only moves the focus, so that no slip of a finger sends an order.
const KEYS = {
  a: "#auction-list button:enabled:not([hidden])",
  c: "#strikes button[tabindex='0']",
  o: "[role=tab][aria-selected=true]",
  s: "#stock .ask",
  t: "#ticket [name=qty]",
};

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey;
  if (event.key === "Escape") event.target.blur();
  if (isTyping || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  document.querySelector(KEYS[event.key])?.focus();
});

connect({ name: sessionStorage.getItem("member") });
