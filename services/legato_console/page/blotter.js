// The member's orders, folded from its reports: those that were open when the tab connected, and all since.

import { on, tell } from "./link.js";

const MAX_ORDERS = 200;

export const orders = new Map(); // oldest first
export const keyOf = (order) => `${order.class} ${order.id}`;

let member = null;
let unconfirmed = new Set(); // open as far as is known, but not yet among the open orders that are being listed

on("seat", (seat) => {
  if (seat.member !== member) orders.clear();
  member = seat.member;
  unconfirmed = new Set([...orders.values()].filter((order) => order.leaves));
  tell("orders");
});

on("open_orders", (page) => {
  for (const open of page.orders) unconfirmed.delete(keep({ ...open, class: page.class }));
  for (const order of unconfirmed) {
    if (page.last && order.class === page.class) Object.assign(order, { state: "ended", leaves: 0 });
  }
  tell("orders");
});

on("report", (report) => {
  if (report.type === "accepted") {
    orders.delete(keyOf(report));
    keep({ ...report, leaves: report.qty, filled: 0, state: report.auction ? "response" : "working" });
  } else if (report.type === "rejected" && report.class && !orders.has(keyOf(report))) {
    keep({ class: report.class, id: report.id, state: "rejected", leaves: 0 });
  }
  const order = orders.get(keyOf(report));
  if (order) Object.assign(order, FOLDS[report.type]?.(order, report), { latest: report.words });
  tell("orders");
});

function keep(fields) {
  const order = Object.assign(orders.get(keyOf(fields)) ?? { member }, fields);
  orders.set(keyOf(order), order);
  if (orders.size > MAX_ORDERS) {
    const all = [...orders.values()];
    orders.delete(keyOf(all.find((each) => !each.leaves) ?? all[0]));
  }
  return order;
}

const FOLDS = {
  rested: () => ({ state: "resting" }),
  held: () => ({ state: "held" }),
  routed: (_, { to }) => ({ state: to }),
  resumed: (_, { price }) => ({ state: "working", price }),
  legged: (order, { qty }) => ({ state: "legged", leaves: order.leaves - qty }),
  stock_pending: (order, { qty }) => (qty === order.leaves ? { state: "stock_pending" } : {}),
  cancelled: (order, { leaves }) => ({ leaves, state: leaves ? order.state : "cancelled" }),
  fill(order, { qty, leaves }) {
    const filled = order.filled === undefined ? undefined : order.filled + qty;
    const isWhole = filled === undefined || filled === order.qty;
    return { leaves, filled, state: leaves ? order.state : isWhole ? "filled" : "ended" };
  },
  replaced(order, { new_id: id, qty, price }) {
    orders.delete(keyOf(order));
    orders.set(keyOf({ ...order, id }), order);
    return { id, qty, price, leaves: order.leaves + qty - order.qty };
  },
};
