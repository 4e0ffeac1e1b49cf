// Commands to the exchange, and a word on each that it refuses.

import { notify } from "./dom.js";
import { ask } from "./link.js";
import { sentence } from "./words.js";

/** Resolves to whether the command was received. */
export async function send(command, confirmation) {
  try {
    await ask("send", { command });
  } catch (error) {
    notify(sentence(error.message), true);
    return false;
  }
  if (confirmation) notify(confirmation);
  return true;
}

export function newId() {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `web-${random.toString(36)}`;
}
