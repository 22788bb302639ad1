// What the instruments say now: readings, their health, and warnings.

import { capital, sentence } from "./api.js";
import { card } from "./controls.js";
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
    faulty && state.connected ? h("dd.faulty", {}, icon("warning"), "No reading") : h("dd", {}, reading));
}

/** @param {Status | null} status */
export function warningsView(status) {
  const warnings = state.connected && status ? status.warnings : [];
  return h("div.warnings.stack", { role: "alert" }, warnings.map(({ code, channel, message }) =>
    h("p.notice", { key: `${code} ${channel}`, "data-code": code, class: code === "tank_overflow" ? "alarm" : "caution" },
      icon("warning"), h("span", {}, sentence(message)))));
}

/** @param {Status} status */
export function instrumentsView({ channels, channel_order: order, by_hand: byHand, flow_from: flowFrom }) {
  /** @type {(name: import("./icons.js").IconName, title: string, text: string) => import("./dom.js").Child} */
  const row = (name, title, text) =>
    h("li.row", { class: name }, icon(name), h("span.grow", {}, title, h("small", {}, text)));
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
