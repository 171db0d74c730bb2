// What a screen shows while it loads, when it is empty, and when something has gone wrong or well.

import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { go } from "../lib/router.js";
import { explain } from "./errors.js";

/** @typedef {import("../lib/dom.js").Children} Children */

/** @param {Children} children */
export function empty(...children) {
  return h("div", { className: "card state" }, children.map((child) => (typeof child === "string" ? h("p", {}, child) : child)));
}

/** @type {WeakMap<HTMLElement, object>} */
const latest = new WeakMap();

/**
 * Fills an area with what is being loaded. The old content stays for a moment, so a quick
 * answer does not flicker; an answer that a later one has overtaken is dropped.
 * @param {HTMLElement} area
 * @param {() => Promise<import("../lib/dom.js").Child>} build
 * @param {() => unknown} [retry]
 * @returns {Promise<boolean>} Whether this answer was the latest.
 */
export async function load(area, build, retry = () => load(area, build)) {
  const turn = {};
  latest.set(area, turn);
  const waiting = setTimeout(() => latest.get(area) === turn && fill(area, h("p", { className: "state", role: "status" }, t("Loading…"))), 250);
  let content;
  try {
    content = await build();
  } catch (error) {
    content = empty(
      h(area.matches("main") ? "h1" : "h2", { tabIndex: -1 }, t("This cannot be shown")),
      h("p", { role: "alert" }, explain(error)),
      h("button", { onclick: () => retry() }, t("Try again")));
  } finally {
    clearTimeout(waiting);
  }
  if (latest.get(area) === turn) fill(area, content);
  return latest.get(area) === turn;
}

export const toasts = h("p", { className: "toast no-print", role: "status" });
let toastTimer = 0;

/** @param {string} message */
export function toast(message) {
  toasts.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toasts.textContent = ""), 5000);
}

/**
 * Says what was done, and shows the screen anew or another one.
 * @param {string} message
 * @param {string} [next]
 */
export function done(message, next) {
  toast(message);
  go(next);
}

/**
 * Makes the click handler for an action that must first ask the server, and has no place of its own to show a failure.
 * @param {() => Promise<unknown>} action
 * @returns {(event: Event) => Promise<void>}
 */
export function attempt(action) {
  return async ({ currentTarget }) => {
    const button = /** @type {HTMLElement} */ (currentTarget);
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    await action().catch((error) => toast(explain(error)));
    button.ariaBusy = null;
  };
}
