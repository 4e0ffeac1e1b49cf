// The member's orders, newest first. Choosing one tells its story.

import { keyOf, orders } from "../blotter.js";
import { byId, h, list, notify, write } from "../dom.js";
import { on, tell } from "../link.js";
import { count } from "../prices.js";
import { send } from "../sending.js";
import { priceOf, sentence, shortDates, what } from "../words.js";

const STATES = { par: "On PAR", booth: "In booth", stock_pending: "Stock pending", response: "Answering" };
const BAD_NEWS = ["rejected", "cancel_rejected", "duplicate"];
let chosen = null;
let isDue = false;

const showOrders = list(byId("orders"), keyOf, (order) => {
  const [state, terms, left, latest] = [h("span"), h("span.terms"), h("span.hint"), h("span.latest")];
  const choose = h("button.row", { onclick: () => tell("explain", order) }, state, terms, left, h("code", {}, order.id), latest);
  const cancel = h("button", { onclick: () => send({ type: "cancel", class: order.class, id: order.id }) }, "Cancel");
  const row = h("li", {}, choose, cancel);
  const update = (now) => {
    order = now;
    row.className = keyOf(order) === chosen ? "chosen" : "";
    state.className = `badge ${order.state}`;
    write(state, STATES[order.state] ?? sentence(order.state));
    write(terms, order.named ? `${what(order, order.qty)}, ${priceOf(order)}` : "");
    write(left, order.leaves && order.leaves < order.qty ? `${count(order.leaves)} left` : "");
    write(latest, shortDates(order.latest ?? ""));
    cancel.hidden = !order.leaves;
  };
  return [row, update];
});

/** Once for a burst of reports. */
function renderSoon() {
  if (isDue) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    showOrders([...orders.values()].reverse());
  }, 50);
}

on("orders", renderSoon);
on("explain", (order) => {
  chosen = keyOf(order);
  renderSoon();
});
on("report", (report) => BAD_NEWS.includes(report.type) && notify(`${report.id}: ${report.words}`, true));
