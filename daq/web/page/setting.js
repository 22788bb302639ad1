// The fields that say how the rig is set, for a point outside the plan or a new step.

import { fixedUnitField, quantityIn, select, textField } from "./controls.js";
import { h } from "./dom.js";

export const arrangements = ["single", "series", "parallel"];

/** @param {Setting} [like] a setting to start from */
export function settingFields(like) {
  const labels = ["open", "partial 1", "partial 2", "partial 3", "closed"];
  const speed = like?.speed_rpm ? Math.round(like.speed_rpm) : "";
  return h("div.pair", {},
    h("label.field", {}, h("span", {}, "Pumps"), select("arrangement", arrangements, like?.arrangement ?? "single")),
    fixedUnitField("speed", "Speed to aim for", "rpm", { required: false, value: speed, placeholder: "any" }),
    textField("valve", "Valve", { list: "valves", placeholder: "open, closed…", autocapitalize: "none", required: true }),
    textField("trials", "Trials", { inputmode: "numeric", pattern: "[0-9]{1,2}", placeholder: "as usual" }),
    h("datalist", { id: "valves" }, labels.map((value) => h("option", { value }))));
}

/** @param {import("./controls.js").Values} values */
export function settingIn(values) {
  const { arrangement, valve, trials } = values;
  return { arrangement, valve, speed: quantityIn(values, "speed"), trials: Number(trials) };
}
