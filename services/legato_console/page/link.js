// The socket to the console's server. It comes back by itself, and signs in again with the login that it was given.

const listeners = new Map();
const awaited = new Map();
let socket = null;
let retry;
let attempts = 0;
let requests = 0;
let clockAheadMs = 0;

/** Besides the server's topics there is "lost". */
export function on(topic, listener) {
  listeners.set(topic, [...(listeners.get(topic) ?? []), listener]);
}

export function tell(topic, body) {
  for (const listener of listeners.get(topic) ?? []) listener(body);
}

/** The password is kept only here, so that closing or reloading the tab signs out. */
export function connect(login) {
  hangUp();
  const own = (socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws")));
  own.onopen = () => own.send(JSON.stringify(login));
  own.onmessage = ({ data }) => tell(...JSON.parse(data));
  own.onclose = () => {
    hangUp();
    tell("lost");
    retry = setTimeout(() => connect(login), Math.min(200 * 2 ** attempts++, 3000));
  };
}

export function hangUp() {
  clearTimeout(retry);
  if (socket) Object.assign(socket, { onopen: null, onmessage: null, onclose: null }).close();
  socket = null;
  for (const { reject } of awaited.values()) reject(new Error("The connection was lost. What was sent may have arrived."));
  awaited.clear();
}

/** A request is never held back for later: by then its price could be stale. */
export function ask(what, fields) {
  if (socket?.readyState !== WebSocket.OPEN) return Promise.reject(new Error("Not connected, so nothing was sent."));
  const number = ++requests;
  socket.send(JSON.stringify({ do: what, number, ...fields }));
  return new Promise((resolve, reject) => awaited.set(number, { resolve, reject }));
}

/** The server's time, for countdowns. */
export const nowUs = () => (Date.now() + clockAheadMs) * 1000;

on("answer", ({ number, result, error, reason }) => {
  const { resolve, reject } = awaited.get(number);
  awaited.delete(number);
  if (error === undefined) resolve(result);
  else reject(Object.assign(new Error(error), { reason }));
});
on("seat", ({ now }) => {
  attempts = 0;
  clockAheadMs = now / 1000 - Date.now();
});
on("refused", hangUp);
