// The token that a change needs beyond loopback: taken from a link, or asked for.

import { good, onTokenNeeded, request, setToken } from "./api.js";
import { form, textField } from "./controls.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";

/** @type {Promise<boolean> | null} */
let asking = null;

onTokenNeeded(() => (asking ??= ask().finally(() => (asking = null))));

/** Keeps a token that the address carries, and takes it out of sight. */
export function takeTokenFromAddress() {
  if (!location.hash.startsWith("#token=")) return;
  setToken(tokenIn(location.hash));
  history.replaceState(null, "", "#lab");
}

/** @param {string} text a token, or a link that holds one */
function tokenIn(text) {
  const fragment = text.includes("#") ? new URLSearchParams(text.split("#")[1]).get("token") : text;
  // A header cannot carry anything else.
  return (fragment ?? "").replace(/[^!-~]/g, "");
}

/** @returns {Promise<boolean>} */
function ask() {
  return new Promise((resolve) => {
    /** @type {(close: () => void) => import("./dom.js").Child} */
    const content = (close) => {
      /** @param {import("./controls.js").Values} values */
      const send = async (values) => {
        await verify(tokenIn(values.token));
        resolve(true);
        close();
      };
      return form("token", { label: "Unlock", send },
        h("p", {}, "Anyone can watch. To run the lab, scan the rig’s QR code with this device’s camera, or enter its token."),
        textField("token", "Token or link", { required: true, autocapitalize: "characters", spellcheck: "false" }),
        h("p.muted", {}, "The instructor gets both from ", h("code", {}, "pumpdaq token"), "."));
    };
    openDialog("Unlock the controls", content, () => resolve(false));
  });
}

/** @param {string} token */
async function verify(token) {
  const response = await request("token/check", { method: "POST", headers: { Authorization: `Bearer ${token}` } });
  if (response.status === 401) throw new Error("That is not this rig’s token. It may have been replaced.");
  await good(response);
  setToken(token);
}
