// The WebSocket over which the server sends each watched topic's data: at once, and then whenever it changes.
import { rememberSecret, secret } from "./session.js";

/** @typedef {"connecting" | "open" | "refused" | "ended"} State */
/** @typedef {{topic: string, data?: unknown, error?: string}} Message */
/** @typedef {{topic: string, take: (message: Message) => void}} Watcher */

/** @type {Set<Watcher>} */
const watchers = new Set();
/** @type {Map<string, Message>} */
const latest = new Map();
/** @type {State} */
let state = "connecting";
/** @type {WebSocket | undefined} */
let socket;
/** What the server called itself when it first accepted the secret. */
let serverToken = "";

export function isOpen() {
  return state === "open";
}

/**
 * @template T
 * @param {string} topic
 * @param {(data: T) => void} onData
 * @param {(sentence: string) => void} onError called if the daemon refuses the data
 * @returns {() => void} ends the watch
 */
export function watch(topic, onData, onError = () => {}) {
  /** @type {Watcher} */
  const watcher = {
    topic,
    take: (message) => (message.error ? onError(message.error) : onData(/** @type {T} */ (message.data))),
  };
  watchers.add(watcher);
  const known = latest.get(topic);
  if (known) {
    watcher.take(known);
  }
  subscribe();
  return () => {
    watchers.delete(watcher);
    subscribe();
  };
}

function subscribe() {
  const topics = new Set([...watchers].map((watcher) => watcher.topic));
  for (const topic of latest.keys()) {
    if (!topics.has(topic)) {
      latest.delete(topic);
    }
  }
  if (isOpen()) {
    socket?.send([...topics].join(" "));
  }
}

/**
 * A lost connection is tried once more. Whoever answers must prove to be the same server, since another user may
 * have taken its port. After that the page never uses the address again.
 * @param {(state: State) => void} onState
 */
export function connect(onState) {
  /** @param {State} next */
  const enter = (next) => {
    state = next;
    onState(next);
  };
  if (!/^[0-9a-f]+$/.test(secret)) {
    enter("refused");
    return;
  }
  const current = new WebSocket(`ws://${location.host}/live`, ["cerebro", secret]);
  socket = current;
  current.addEventListener("message", (event) => {
    /** @type {Message} */
    const message = JSON.parse(event.data);
    if (isOpen()) {
      latest.set(message.topic, message);
      [...watchers].filter((watcher) => watcher.topic === message.topic).forEach((watcher) => watcher.take(message));
    } else if (message.topic === "hello" && [message.data, ""].includes(serverToken)) {
      serverToken = String(message.data);
      rememberSecret();
      enter("open");
      subscribe();
    } else {
      current.close();
    }
  });
  current.addEventListener("close", () => {
    if (isOpen()) {
      enter("connecting");
      connect(onState);
    } else {
      enter(serverToken ? "ended" : "refused");
    }
  });
}
