// The stream of status events, and the judgement of whether it is still live.

import { apiRoot } from "./api.js";
import { redraw, state } from "./state.js";

// The daemon sends an event at least once a second.
const silenceMs = 2500;
const retryMs = 1000;

/** @type {EventSource | null} */
let source = null;
let lastHeard = 0;
let retryAt = 0;

/** @param {(status: Status, before: Status | null) => void} onStatus */
export function connect(onStatus) {
  const check = () => {
    // Browsers allow six connections to a host, so a forgotten tab gives its own up.
    const wanted = !document.hidden || Boolean(state.status?.capture);
    if (source && (!wanted || Math.abs(Date.now() - lastHeard) > silenceMs)) drop(wanted);
    if (!source && wanted && performance.now() >= retryAt) open(onStatus);
  };
  setInterval(check, 250);
  document.addEventListener("visibilitychange", check);
  check();
}

/** @param {(status: Status, before: Status | null) => void} onStatus */
function open(onStatus) {
  let leastDelay = Infinity;
  lastHeard = Date.now();
  source = new EventSource(`${apiRoot}events`);
  source.onerror = () => {
    retryAt = performance.now() + retryMs;
    drop(true);
  };
  source.onmessage = (event) => {
    // An event's id is the daemon's clock. Events queued on a slow network are not live.
    const delay = performance.now() - Number(event.lastEventId);
    leastDelay = Math.min(leastDelay, delay);
    if (delay - leastDelay > silenceMs) return drop(true);

    const before = state.status;
    const status = JSON.parse(event.data);
    lastHeard = Date.now();
    Object.assign(state, { status, connected: true });
    onStatus(status, before);
    redraw();
  };
}

/** @param {boolean} lost false where the page let go by choice */
function drop(lost) {
  source?.close();
  source = null;
  Object.assign(state, { connected: false, lost });
  redraw();
}
