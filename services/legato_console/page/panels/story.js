// One order's `explain` story, as a timeline.

import { byId, h, list, onSubmit } from "../dom.js";
import { ask, on, tell } from "../link.js";
import { market } from "../market.js";
import { fineClock, shortDates } from "../words.js";

const REFRESH_MS = 3000; // a re-auction or an overdue ticket is a step, but no report
const steps = byId("steps");
let seat = {};
let subject = null;
let ids = new Set();
let timer;
let isAsking = false;
let isStale = false;

const showSteps = list(steps, (step) => `${step.index} ${step.time} ${step.text}`, (step) => {
  const details = step.details.map((line) => h("li", {}, shortDates(line)));
  const rule = step.rule && h("span.rule", { title: `Section ${step.rule} of the rules` }, step.rule);
  const text = h("p", {}, step.isOtherId && h("code", {}, step.id), shortDates(step.text), rule);
  const time = h("time", {}, step.isLater && fineClock(step.time));
  return [h(`li.${step.kind}`, {}, time, h("div", {}, text, h("ul", {}, ...details)))];
});

function show(story, otherwise = "") {
  steps.dataset.empty = otherwise;
  ids = new Set([subject?.id, ...story.map((step) => step.id)]);
  showSteps(
    story.map((step, index) => {
      const before = story[index - 1];
      return { ...step, index, isLater: step.time !== before?.time, isOtherId: step.id !== before?.id };
    }),
  );
}

async function refresh() {
  clearTimeout(timer);
  isStale = isAsking;
  if (isAsking || !subject) return;
  const asked = subject;
  let isOver = false;
  isAsking = true;
  try {
    const story = await ask("explain", asked);
    if (asked === subject) show(story);
  } catch (error) {
    isOver = error.reason !== undefined;
    if (asked === subject && isOver) show([], error.message);
  }
  isAsking = false;
  if (isStale || !isOver) timer = setTimeout(refresh, isStale ? 200 : REFRESH_MS);
}

on("explain", (order) => {
  subject = { class: order.class, member: order.member, id: order.id };
  show([], "Replaying the journal…");
  refresh();
});
on("report", (report) => ids.has(report.id) && refresh());
on("seat", (latest) => {
  if (latest.member !== seat.member) {
    subject = null;
    show([], "Choose an order to see the market that it met, each check, who was ahead of it, and how its legs were priced.");
  }
  seat = latest;
  byId("look-up").hidden = !seat.member;
});
onSubmit(byId("look-up"), ({ order_id: id }) => tell("explain", { class: market.class ?? "", member: seat.member, id: id.value }));
