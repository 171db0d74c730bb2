import { APIError } from "../lib/api.js";
import { h, newID } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { explain } from "./errors.js";

/** @typedef {import("../lib/dom.js").Children} Children */

/**
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  control.id = newID();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h("div", { className: "field" },
    h("label", { htmlFor: control.id }, label),
    control,
    hint && h("p", { id: `${control.id}-hint`, className: "muted small" }, hint));
}

/**
 * Makes a field for one line of text.
 * @param {string} label
 * @param {string} name
 * @param {string | null} [value]
 * @param {Record<string, unknown>} [props]
 */
export function textField(label, name, value, props) {
  return field(label, h("input", { type: "text", name, value: value ?? "", maxLength: 255, autocomplete: "off", ...props }));
}

export const required = { required: true };

/**
 * @param {string} label
 * @param {string} name
 * @param {AutoFill} autocomplete
 * @param {string} [hint]
 */
export function passwordField(label, name, autocomplete, hint) {
  return field(label, h("input", { name, type: "password", autocomplete, required: true }), hint);
}

/** Makes the fields password and again. Check them with newPassword. */
export function newPasswordFields() {
  return [
    passwordField(t("New password"), "password", "new-password", t("At least 12 characters, or 8 that mix three of: lower case, upper case, digits, symbols.")),
    passwordField(t("Repeat the password"), "again", "new-password"),
  ];
}

/** @param {Record<string, string>} values */
export function newPassword({ password, again }) {
  if (password !== again) throw new APIError(t("The two passwords differ."), { code: "MISMATCH" });
  return password;
}

/**
 * @param {string[][]} options Each is a value and its label.
 * @param {Record<string, unknown>} props
 */
export function select(options, props) {
  return h("select", props, options.map(([value, label]) => h("option", { value }, label)));
}

/**
 * @param {string} label
 * @param {string} value
 * @param {(value: string) => void} typed
 * @param {number} [pause] The milliseconds to wait for further keys.
 */
export function searchBox(label, value, typed, pause) {
  const box = h("input", { type: "search", className: "search", "aria-label": label, placeholder: label, maxLength: 200, value });
  let timer = 0;
  box.oninput = () => {
    clearTimeout(timer);
    if (pause) timer = setTimeout(() => box.isConnected && typed(box.value.trim()), pause);
    else typed(box.value.trim());
  };
  // In a dialog, Enter would go ahead with it.
  box.onkeydown = (event) => event.key !== "Enter";
  return box;
}

/**
 * Makes a form that runs one submission at a time, and shows a failure above its last child.
 * @param {(values: Record<string, string>, form: HTMLFormElement) => Promise<unknown>} submit
 * @param {Children} children
 */
export function form(submit, ...children) {
  const problem = h("p", { className: "notice error", role: "alert", hidden: true });
  const element = h("form", { className: "stack" }, children);
  element.lastChild?.before(problem);
  onSubmit(element, problem, () => submit(Object.fromEntries([...new FormData(element)].map(([name, value]) => [name, String(value)])), element));
  return element;
}

/**
 * @param {HTMLFormElement} element
 * @param {HTMLElement} problem Where a failure is shown.
 * @param {() => Promise<unknown>} submit
 */
export function onSubmit(element, problem, submit) {
  let busy = false;
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = problem.hidden = true;
    event.submitter?.setAttribute("aria-busy", "true");
    try {
      requireFilled(element);
      await submit();
    } catch (error) {
      problem.textContent = explain(error);
      problem.hidden = false;
      problem.scrollIntoView({ block: "nearest" });
    } finally {
      busy = false;
      event.submitter?.removeAttribute("aria-busy");
    }
  };
}

/** @param {HTMLFormElement} element Browsers take spaces for a value. */
function requireFilled(element) {
  const controls = /** @type {NodeListOf<HTMLInputElement>} */ (element.querySelectorAll("input:required:not([type=password]), textarea:required"));
  const blank = [...controls].find((control) => control.value.trim() === "");
  if (blank) throw new APIError(t("“{field}” is empty.", { field: blank.labels?.[0]?.textContent ?? "" }), { code: "BLANK" });
}
