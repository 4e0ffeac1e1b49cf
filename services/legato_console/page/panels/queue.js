// Orders in manual handling. The operator works PAR, and a member its own booth.

import { byId, h, list, notify, write } from "../dom.js";
import { on, tell } from "../link.js";
import { count, parse, show } from "../prices.js";
import { send } from "../sending.js";
import { priceOf, sentence, what } from "../words.js";

let seat = {};

function work(order, action, typed) {
  const command = { type: "manual", class: order.class, id: order.id, action };
  if (order.to === "par") command.member = order.member;
  if (typed && action !== "cancel") {
    const price = parse(typed);
    if (price === null) return notify("A new price is a number such as 9.13, or -9.13 to receive it.", true);
    command.price = show(order.effect ? Math.abs(price) : price);
    if (order.effect) command.effect = price < 0 ? "credit" : "debit";
  }
  return send(command);
}

const showQueue = list(byId("queue"), (order) => `${order.class} ${order.member} ${order.id}`, (order) => {
  const [desk, terms, why] = [h("span"), h("span.terms"), h("span.latest")];
  const whose = h("code", {}, `${order.member} ${order.id}`);
  const price = h("input", { placeholder: "New price", ariaLabel: "New price, negative for a credit", inputMode: "text" });
  const buttons = (order.legs ? ["auction", "resubmit", "cancel"] : ["resubmit", "cancel"]).map((action) =>
    h("button", { onclick: () => work(order, action, price.value.trim()) }, sentence(action)),
  );
  const actions = h("div.line", {}, price, ...buttons);
  const choose = h("button.row", { onclick: () => tell("explain", order) }, desk, terms, h("span"), whose, why);
  const update = (now) => {
    order = now;
    desk.className = `badge ${order.to}`;
    write(desk, order.to === "par" ? "On PAR" : "In booth");
    write(terms, `${what(order, order.leaves - order.reserved)}, ${priceOf(order)}`);
    write(why, order.text);
    actions.hidden = order.to === "par" ? !seat.operator : order.member !== seat.member;
  };
  return [h("li", {}, choose, actions), update];
});

on("seat", (latest) => (seat = latest));
on("desks", ({ queue, queued }) => {
  if (!queue) return;
  showQueue(queue);
  write(byId("queue-count"), queued ? count(queued) : "");
});
