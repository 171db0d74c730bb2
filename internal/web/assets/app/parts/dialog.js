import { h, newID } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { form } from "./form.js";

const TYPED_INTO = "textarea, input:is([type=text], [type=email], [type=number], [type=date])";

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {import("../lib/dom.js").Child} body
 * @property {string} action The label of the button that goes ahead.
 * @property {string | null} [cancel] Null for a dialog that only informs.
 * @property {boolean} [danger]
 * @property {(values: Record<string, string>, form: HTMLFormElement) => Promise<unknown>} [run] If it fails, the dialog stays and says why.
 */

/**
 * Shows a dialog, and reports whether the member went ahead.
 * @param {Question} question
 * @returns {Promise<boolean>}
 */
export function ask({ title, body, action, cancel = t("Cancel"), danger = false, run }) {
  const id = newID();
  let running = false;
  const dialog = h("dialog", { "aria-labelledby": id },
    form(
      async (values, element) => {
        // Closing now would hide a change that goes through.
        running = true;
        try {
          await run?.(values, element);
        } finally {
          running = false;
        }
        dialog.close("done");
      },
      h("h2", { id }, title),
      typeof body === "string" ? h("p", {}, body) : body,
      h("div", { className: "row end" },
        cancel && h("button", { type: "button", onclick: () => running || dialog.close() }, cancel),
        h("button", { className: danger ? "primary danger" : "primary" }, action)),
    ));
  // Escape and Back ask before they drop typed text. The Cancel button does not.
  dialog.oninput = ({ target }) => {
    if (target instanceof Element && target.matches(TYPED_INTO)) dialog.classList.add("edited");
  };
  // Browsers let a page stop the cancel event only once, so this takes the key.
  dialog.onkeydown = async (event) => {
    if (event.key !== "Escape" || event.isComposing || !(running || dialog.matches(".edited"))) return;
    event.preventDefault();
    if (!running && await askToDiscard()) dialog.close();
  };
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
  });
}

/**
 * Shows a dialog that only informs.
 * @param {string} title
 * @param {import("../lib/dom.js").Child} body
 */
export async function tell(title, body) {
  await ask({ title, body, action: t("OK"), cancel: null });
}

export function askToDiscard() {
  return ask({
    title: t("Discard your changes?"), body: t("You have changes that are not saved."), action: t("Discard"), cancel: t("Keep editing"), danger: true,
  });
}
