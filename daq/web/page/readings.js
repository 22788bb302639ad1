// What the instruments say now: readings, their health, and warnings.

import { capital, sentence } from "./api.js";
import { card, prose } from "./controls.js";
import { h } from "./dom.js";
import { absent, number, unitOf } from "./format.js";
import { icon } from "./icons.js";
import { state } from "./state.js";

/** @param {Status} status */
export function readingsView({ live, channels, channel_order: order }) {
  return order.length > 0 && h("dl.card.readings", { "aria-label": "Live readings" },
    tile("live flow", "Flow", live.flow_m3_s, "flow"),
    tile("live head", "Head", live.head_m, "head"),
    tile("live efficiency", "Efficiency", live.efficiency_pct, "percent"),
    order.map((name) => {
      const { title, value, unit, ok } = channels[name];
      return tile(name, title, value, unit, !ok);
    }));
}

/**
 * @param {string} name
 * @param {string} title
 * @param {Maybe} value
 * @param {string} kind
 * @param {boolean} [faulty]
 */
function tile(name, title, value, kind, faulty = false) {
  const reading = [state.connected ? number(value, kind) : absent, h("small", {}, ` ${unitOf(kind).name}`)];
  return h("div", { key: name, "data-channel": name },
    h("dt", {}, title),
    faulty && state.connected ? h("dd.faulty", {}, icon("warning"), "Fault") : h("dd", {}, reading));
}

/**
 * An overflow is left out, since it takes the place of the next step. A dead bus gives one
 * warning, so that its many instruments do not push the next step off the screen.
 * @param {Status | null} status
 */
export function warningsView(status) {
  const all = state.connected && status ? status.warnings.filter(({ code }) => code !== "tank_overflow") : [];
  const silent = all.filter(({ code }) => code === "instrument_dead" || code === "instrument_stale");
  const grouped = silent.length > 1 ? silent : [];
  return h("div.warnings.stack", { role: "alert" },
    grouped.length > 0 && h("a.notice.caution", { href: "#rig", "data-code": grouped[0].code },
      icon("warning"), h("span.grow", {}, h("b", {}, `${grouped.length} instruments give no reading.`), " See why."),
      icon("right")),
    all.filter((warning) => !grouped.includes(warning)).map(({ code, channel, message }) =>
      h("p.notice.caution", { key: `${code} ${channel}`, "data-code": code }, icon("warning"), warningText(message))));
}

/**
 * What is wrong stands out from its cause and cure.
 * @param {string} message
 */
function warningText(message) {
  const [, what, rest] = /^(.*?[.:]) (.*)$/s.exec(sentence(message)) ?? ["", sentence(message), ""];
  return h("span", {}, h("b", {}, what), " ", prose(rest));
}

/** @param {Status} status */
export function instrumentsView({ channels, channel_order: order, by_hand: byHand, flow_from: flowFrom }) {
  /** @type {(name: import("./icons.js").IconName, title: string, text: string) => import("./dom.js").Child} */
  const row = (name, title, text) =>
    h("li.row", { class: name }, icon(name), h("span.grow", {}, title, h("small", {}, prose(text))));
  return card("Instruments", null, h("ul.rows", {},
    order.map((name) => {
      const { ok, title, bus, rate_hz: rate, fault, quality } = channels[name];
      if (!state.connected) return row("offline", title, "Unknown: no connection");
      return ok
        ? row("done", title, `${rate.toFixed(0)} readings a second, on ${bus}`)
        : row("warning", title, fault ? sentence(fault) : capital(quality));
    }),
    byHand.map(({ title }) => row("pencil", title, "Typed by hand")),
    flowFrom === "stopwatch" && row("stopwatch", "Fill time", "By the stopwatch on this page")));
}
