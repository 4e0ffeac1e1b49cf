// Building the page. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

/** h("td.bid", { title: "…" }, children…) */
export function h(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  if (tag === "button") node.type = "button";
  node.classList.add(...classes);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

export function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Leaves a node alone if its text is right already, so that a selection in it survives. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Keeps one child of `parent` for each item, so that focus and half-typed text survive an update.
 * `make(item)` gives `[node, update]`, and `update(item)` is called at every showing.
 */
export function list(parent, keyOf, make) {
  let rows = new Map();
  return (items) => {
    rows = new Map(items.map((item) => [keyOf(item), rows.get(keyOf(item)) ?? make(item)]));
    const nodes = [...rows.values()].map(([node]) => node);
    const kept = new Set(nodes);
    for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
    nodes.forEach((node, index) => parent.children[index] === node || parent.insertBefore(node, parent.children[index] ?? null));
    for (const item of items) rows.get(keyOf(item))[1]?.(item);
  };
}

/** Fills a select from `[value, label]` pairs, and keeps its choice if that is still there. */
export function offer(select, pairs, preferred = select.value) {
  const isSame = pairs.length === select.length && pairs.every(([value], index) => select[index].value === value);
  if (!isSame) select.replaceChildren(...pairs.map(([value, label]) => new Option(label ?? value, value)));
  if (pairs.some(([value]) => value === preferred)) select.value = preferred;
}

export function onSubmit(form, submit) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(form.elements);
  });
}

let noticeTimer;

export function notify(text, isBad = false) {
  const notice = Object.assign(byId("notice"), { textContent: text, hidden: false, className: isBad ? "bad" : "" });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), isBad ? 10_000 : 3000);
}
