// The page as a stopwatch. It is timed here, so the network adds nothing to a time.

import { postToRun } from "./api.js";
import { button, fixedUnitField, notice, quantityIn } from "./controls.js";
import { openForm } from "./dialogs.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { recall, redraw, remember, state } from "./state.js";

/**
 * @typedef {object} Watch
 * @property {string} trial what is being timed
 * @property {number} wallStart the wall clock at the start, in ms
 * @property {number} [start] the monotonic clock then, which a reload resets
 * @property {number} [seconds] the time, once stopped and until the daemon has it
 */

// Clocks further apart than this mean that the device slept, or that its clock was set.
const clockToleranceMs = 250;

/** @type {Watch | null} */
let watch = JSON.parse(recall("stopwatch", "sessionStorage") || "null");
let touchedAt = -Infinity;

setInterval(() => isTiming() && redraw(), 100);

/** @param {Watch | null} next */
function setWatch(next) {
  watch = next;
  remember("stopwatch", JSON.stringify(next && { ...next, start: undefined }), "sessionStorage");
  redraw();
}

function currentTrial() {
  return `${state.status?.boot} ${state.status?.capture?.id} ${state.status?.capture?.trial}`;
}

/** Whether this page holds a time for the trial under way. */
export function isTiming() {
  return watch?.trial === currentTrial();
}

/**
 * @param {Watch} running
 * @param {number} at on the monotonic clock
 */
function elapsed(running, at) {
  const byWall = wallClockAt(at) - running.wallStart;
  const ms = running.start === undefined ? byWall : at - running.start;
  return { seconds: ms / 1000, sound: Math.abs(ms - byWall) < clockToleranceMs };
}

/** @param {number} at */
function wallClockAt(at) {
  return Date.now() - (performance.now() - at);
}

/**
 * @param {Event} click
 * @param {Capture} capture
 */
async function press(click, capture) {
  // A finger means the moment that it lands, and a click comes when it lifts.
  const at = click.timeStamp - touchedAt < 2000 ? touchedAt : click.timeStamp;
  touchedAt = -Infinity;
  if (!watch || !isTiming()) return setWatch({ trial: currentTrial(), start: at, wallStart: wallClockAt(at) });
  const { seconds, sound } = watch.seconds === undefined ? elapsed(watch, at) : { seconds: watch.seconds, sound: true };
  if (!sound) {
    setWatch(null);
    throw new Error("This device slept, or its clock was set, during the fill. Keep the screen on, and time it again.");
  }
  setWatch({ ...watch, seconds });
  await sendTime(capture, `${seconds.toFixed(2)} s`);
  setWatch(null);
}

/** @type {(capture: Capture, time: string) => Promise<unknown>} */
const sendTime = (capture, time) => postToRun("capture", { capture: capture.id, trial: capture.trial, time });

/** @param {Capture} capture */
export function stopwatchView(capture) {
  const held = isTiming() ? watch : null;
  const stopped = held?.seconds !== undefined;
  const seconds = held ? (held.seconds ?? elapsed(held, performance.now()).seconds) : 0;
  const label = held ? (stopped ? "Send this time" : "Stop") : "Start";
  const typeTime = () => openForm(`Time of trial ${capture.trial}`,
    { label: "Save the time", send: (values) => sendTime(capture, quantityIn(values, "time")) },
    fixedUnitField("time", "Time by your own stopwatch", "s"));
  return h("div.stack", { key: "stopwatch" },
    h("p.clock", { role: "timer" }, seconds.toFixed(stopped ? 2 : 1), h("small", {}, " s")),
    button("stopwatch", [icon("stopwatch"), label], (click) => press(click, capture), {
      class: held && !stopped ? "big tall danger" : "big tall primary",
      onpointerdown: (event) => (touchedAt = event.timeStamp),
    }),
    stopped && !state.connected && notice("plain", "This time is kept. Send it when the connection is back."),
    held
      ? button("reset stopwatch", "Discard this time", () => setWatch(null), { class: "quiet" })
      : button("type time", "Type a time instead", typeTime, { class: "quiet" }));
}
