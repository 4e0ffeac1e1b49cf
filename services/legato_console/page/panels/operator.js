// The operator's controls: open tickets, the simulated broker-dealer, halts and settings.

import { byId, h, list, offer, onSubmit, write } from "../dom.js";
import { on } from "../link.js";
import { market } from "../market.js";
import { count } from "../prices.js";
import { send } from "../sending.js";

const setting = byId("setting").elements;
let classes = [];

const showTickets = list(byId("tickets"), (ticket) => ticket.ticket, (ticket) => {
  const parties = [ticket.buyer && `${ticket.buyer} buys`, ticket.seller && `${ticket.seller} sells`].filter(Boolean);
  const terms = `${ticket.ticket}: ${count(ticket.shares)} ${ticket.symbol} at ${ticket.price ?? "market"}, ${parties.join(", ")}`;
  const resolve = (outcome) => {
    const command = { type: "resolve_stock", class: ticket.class, ticket: ticket.ticket, outcome };
    return h("button", { onclick: () => send(command, `${ticket.ticket} is ${outcome}.`) }, `Mark ${outcome}`);
  };
  const overdue = h("span.badge.bad", {}, "Overdue");
  const row = h("li.line", {}, overdue, h("span.terms", { title: terms }, terms), resolve("filled"), resolve("refused"));
  return [row, (now) => (overdue.hidden = !now.overdue)];
});

function showClass() {
  const { class: name, halted, short_sale_restriction: active } = classes.find((each) => each.class === market.class) ?? {};
  const [halt, restrict] = [byId("halt"), byId("restrict")];
  halt.disabled = restrict.disabled = !name;
  write(halt, `${halted ? "Resume" : "Halt"} ${name ?? ""}`);
  write(restrict, active ? "Lift the short sale restriction" : "Restrict short sales");
  halt.onclick = () => send({ type: halted ? "resume" : "halt", class: name });
  restrict.onclick = () => send({ type: "short_sale_restriction", class: name, active: !active });
}

function showSetting() {
  offer(setting.name, Object.keys(market.settings).map((name) => [name]));
  const value = market.settings[setting.name.value];
  setting.value.value = typeof value === "string" ? value : JSON.stringify(value);
}

/** Whole numbers, flags, null and lists are JSON. All else stays text, so that no price passes through a float. */
function valueOf(text) {
  try {
    return /^(\d+|true|false|null|\[.*\])$/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

onSubmit(byId("setting"), ({ name, value }) => {
  const settings = { [name.value]: valueOf(value.value.trim()) };
  send({ type: "configure", class: market.class, settings }, `${name.value} is now ${value.value} in ${market.class}.`);
});
onSubmit(byId("broker"), ({ mode, delay }) => {
  const told = `From now on the broker-dealer ${mode.selectedOptions[0].text.toLowerCase()}.`;
  send({ type: "simulate_broker", mode: mode.value, delay_ms: Number(delay.value) }, told);
});
setting.name.onchange = showSetting;

on("configured", showSetting);
on("listed", () => {
  showClass();
  showSetting();
});
on("desks", (desks) => {
  if (desks.trouble) return;
  classes = desks.classes;
  showClass();
  showTickets(desks.tickets);
  write(byId("ticket-count"), desks.tickets.length ? count(desks.tickets.length) : "");
});
