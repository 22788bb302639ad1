// Modal dialogs, which may stack. Their content is drawn afresh with the rest of the page.

import { button, form, notice } from "./controls.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { redraw, state } from "./state.js";

/**
 * @typedef {import("./dom.js").Child} Child
 * @typedef {{id: number, title: string, content: (close: () => void) => Child, closed: () => void}} Dialog
 */

/** @type {Dialog[]} */
let dialogs = [];
let opened = 0;

/**
 * @param {string} title
 * @param {Dialog["content"]} content
 * @param {() => void} [closed]
 */
export function openDialog(title, content, closed = () => {}) {
  dialogs.push({ id: ++opened, title, content, closed });
  redraw();
}

/**
 * A dialog with one form, which closes once that is accepted.
 * @param {string} title
 * @param {{label: string, look?: string, send: (values: import("./controls.js").Values) => unknown}} submit
 * @param {...Child} fields
 */
export function openForm(title, submit, ...fields) {
  openDialog(title, (close) =>
    form(title, { ...submit, send: (values) => Promise.resolve(submit.send(values)).then(close) }, fields));
}

export function dialogsView() {
  return dialogs.map(dialogView);
}

/** @param {Dialog} dialog */
function dialogView(dialog) {
  const id = `dialog-${dialog.id}`;
  const element = () => /** @type {HTMLDialogElement | null} */ (document.getElementById(id));
  const close = () => element()?.close();
  const onmount = () => {
    element()?.showModal();
    element()?.querySelector("input")?.focus();
  };
  const onclose = () => {
    dialogs = dialogs.filter((other) => other !== dialog);
    dialog.closed();
    redraw();
  };
  return h("dialog", { key: id, id, "aria-labelledby": `${id}-title`, onmount, onclose },
    h("div.stack", {},
      h("header.spread", {},
        h("h2", { id: `${id}-title` }, dialog.title),
        button(`close ${id}`, icon("close"), close, { class: "bare", "aria-label": "Close" })),
      // The page behind a dialog is dimmed, and its messages with it.
      state.toast?.problem && notice("problem", state.toast.text),
      !state.connected && notice("problem", "No connection to the rig. Trying again."),
      dialog.content(close)));
}
