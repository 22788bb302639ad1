// Numbers and names as people read them. All values arrive in SI.

import { capital } from "./api.js";
import { state } from "./state.js";

/** @typedef {{name: string, size: number, decimals: number, zero?: number}} Unit size and zero are in SI */

const pound = 0.45359237;
const poundForce = pound * 9.80665;
const inch = 0.0254;
const foot = 12 * inch;

/** @type {(name: string, size: number, decimals: number, zero?: number) => Unit} */
const unit = (name, size, decimals, zero) => ({ name, size, decimals, zero });

/** For each kind of quantity, its SI unit and then its US one, if that differs. @type {Record<string, Unit[]>} */
const units = {
  pressure: [unit("kPa", 1000, 1), unit("psi", poundForce / inch ** 2, 2)],
  flow: [unit("L/s", 0.001, 2), unit("gpm", (231 * inch ** 3) / 60, 1)],
  head: [unit("m", 1, 2), unit("ft", foot, 1)],
  length: [unit("cm", 0.01, 2), unit("in", inch, 2)],
  mass: [unit("kg", 1, 1), unit("lb", pound, 1)],
  force: [unit("N", 1, 2), unit("lbf", poundForce, 2)],
  torque: [unit("N·m", 1, 2), unit("lbf·ft", poundForce * foot, 2)],
  power: [unit("W", 1, 0), unit("hp", 550 * poundForce * foot, 3)],
  temperature: [unit("°C", 1, 1, 273.15), unit("°F", 5 / 9, 1, 273.15 - (32 * 5) / 9)],
  speed: [unit("rpm", Math.PI / 30, 0)],
  rpm: [unit("rpm", 1, 0)],
  percent: [unit("%", 1, 1)],
  time: [unit("s", 1, 2)],
};

/** @type {Record<string, string>} */
const kindsByUnit = {
  Pa: "pressure", "m3/s": "flow", m: "length", kg: "mass", N: "force", "N·m": "torque", W: "power", K: "temperature",
  "rad/s": "speed",
};

export const absent = "–";

/** @param {string} kind a kind of quantity, or the name of an SI unit */
export function unitOf(kind) {
  const choices = units[kindsByUnit[kind] ?? kind] ?? [unit(kind, 1, 3)];
  return choices[state.us ? choices.length - 1 : 0];
}

/**
 * @param {Maybe | undefined} si
 * @param {string} kind
 * @param {number} [decimals]
 */
export function number(si, kind, decimals = unitOf(kind).decimals) {
  if (si === null || si === undefined) return absent;
  const { size, zero = 0 } = unitOf(kind);
  return ((si - zero) / size).toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

/**
 * @param {Maybe | undefined} si
 * @param {string} kind
 * @param {number} [decimals]
 */
export function quantity(si, kind, decimals) {
  return si === null || si === undefined ? absent : `${number(si, kind, decimals)}\u00a0${unitOf(kind).name}`;
}

/**
 * Rounds an uncertainty to two figures, and its value to the same place.
 * @param {Maybe} si
 * @param {Maybe} u95
 * @param {string} kind
 */
export function estimate(si, u95, kind) {
  if (si === null || !u95) return { value: number(si, kind), margin: "" };
  const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(u95 / unitOf(kind).size)), 0), 6);
  return { value: number(si, kind, decimals), margin: `±\u00a0${number(u95, kind, decimals)}` };
}

/** @param {Setting} setting */
export function curveName({ arrangement, speed_rpm: speed }) {
  const pumps = arrangement === "single" ? "Single pump" : capital(arrangement);
  return speed ? `${pumps} · ${Math.round(speed)}\u00a0rpm` : pumps;
}

/** @param {Setting} setting */
export function settingName(setting) {
  return curveName(setting) + (setting.valve ? ` · valve ${keepTogether(setting.valve)}` : "");
}

/** @param {{id: number, label: string}} run */
export function runName({ id, label }) {
  return label || `Run ${id}`;
}

/** @type {(amount: number, noun: string) => string} */
export const count = (amount, noun) => `${amount} ${noun}${amount === 1 ? "" : "s"}`;

const dateFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const timeFormat = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });

/** @param {string} time */
export const dateAndTime = (time) => dateFormat.format(new Date(time));
/** @param {string} time */
export const timeOfDay = (time) => timeFormat.format(new Date(time));

/** @param {Instruction} instruction */
export function wording(instruction) {
  return keepTogether((state.us && instruction.text_us) || instruction.text);
}

/**
 * Keeps a line from breaking between a number and its unit, or before a number that ends the text.
 * @param {string} text
 */
function keepTogether(text) {
  return text.replace(/(\d) /g, "$1\u00a0").replace(/ (\d+)$/, "\u00a0$1");
}
