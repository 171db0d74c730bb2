import { h, newID } from "../lib/dom.js";
import { explain } from "./states.js";

/** @typedef {import("../lib/dom.js").Children} Children */

/**
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement} control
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
 * @param {string} label
 * @param {string} value
 * @param {(value: string) => void} changed
 */
export function searchBox(label, value, changed) {
  const box = h("input", { type: "search", className: "search", "aria-label": label, placeholder: label, maxLength: 200, value });
  box.oninput = () => changed(box.value.trim());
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
