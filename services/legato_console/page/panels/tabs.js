// The tabs over the orders, the queues and the operator's controls. Each login sees those that are its own.

import { byId } from "../dom.js";
import { on } from "../link.js";

const tabs = [...document.querySelectorAll("[role=tab]")];
const [orders, , operator] = tabs;

function choose(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

for (const tab of tabs) {
  tab.onclick = () => choose(tab);
  tab.onkeydown = ({ key }) => {
    const shown = tabs.filter((each) => !each.hidden);
    const next = shown[shown.indexOf(tab) + { ArrowLeft: -1, ArrowRight: 1 }[key]];
    next?.click();
    next?.focus();
  };
}

on("seat", (seat) => {
  orders.hidden = !seat.member;
  operator.hidden = !seat.operator;
  const shown = tabs.filter((tab) => !tab.hidden);
  choose(shown.find((tab) => tab.getAttribute("aria-selected") === "true") ?? shown[0]);
});
