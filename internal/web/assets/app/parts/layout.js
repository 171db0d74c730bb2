// Pieces that several screens share.

import { counted, fill, h } from "../lib/dom.js";

/** @typedef {import("../lib/dom.js").Child} Child */
/** @typedef {import("../lib/dom.js").Children} Children */

/**
 * @param {string} title
 * @param {Child} subtitle
 * @param {Children} actions
 */
export function heading(title, subtitle, ...actions) {
  return h("div", { className: "row apart" },
    h("div", {}, h("h1", { tabIndex: -1 }, title), h("p", { className: "muted" }, subtitle)),
    h("div", { className: "row no-print" }, actions));
}

/**
 * @param {string} href
 * @param {string} label
 */
export function back(href, label) {
  return h("a", { className: "back no-print", href }, h("span", { "aria-hidden": true }, "← "), label);
}

/**
 * Makes a table that scrolls on its own where it is too wide.
 * @param {string} label
 * @param {(string | HTMLElement)[]} columns
 * @param {HTMLElement[]} rows
 * @param {string} [className]
 */
export function table(label, columns, rows, className = "") {
  return h("div", { className: `card table ${className}`, role: "region", "aria-label": label, tabIndex: 0 },
    h("table", {},
      h("thead", {}, h("tr", {}, columns.map((column) => (typeof column === "string" ? h("th", { scope: "col" }, column) : column)))),
      h("tbody", {}, rows)));
}

/**
 * Makes a table's row for a resource, indented to its level.
 * @param {import("../lib/tree.js").Resource} resource
 * @param {Children} cells
 */
export function resourceRow(resource, ...cells) {
  const label = h("th", { scope: "row" }, resource.text);
  label.style.setProperty("--level", String(resource.level));
  return h("tr", { className: resource.level <= 1 ? "group" : "" }, label, cells);
}

/**
 * Returns nothing for a list that fits one page.
 * @param {{page: number, size: number, total: number, what: string}} list
 * @param {(page: number) => Promise<unknown> | void} turn Draws that page, with a new pager.
 */
export function pager({ page, size, total, what }, turn) {
  /** @type {(label: string, to: number) => HTMLElement} */
  const step = (label, to) => h("button", {
    disabled: to < 1 || (to - 1) * size >= total,
    onclick: async () => {
      await turn(to);
      // The button that had the focus is gone now.
      const steps = /** @type {HTMLButtonElement[]} */ ([...document.querySelectorAll(".pager button:enabled")]);
      (steps.find((button) => button.textContent === label) ?? steps[0])?.focus();
    },
  }, label);
  const range = `${(page - 1) * size + 1}–${Math.min(page * size, total)} of ${total.toLocaleString("en")}`;
  return total > size && h("div", { className: "pager row apart" },
    h("p", { className: "muted small" }, `${what} ${range}`),
    h("div", { className: "row no-print" }, step("Previous", page - 1), step("Next", page + 1)));
}

/**
 * Reads a page number from an address.
 * @param {URLSearchParams} query
 */
export function pageIn(query) {
  return Math.min(Math.max(Math.trunc(Number(query.get("page"))) || 1, 1), 1e6);
}

/**
 * Lists the resources that were granted and revoked.
 * @param {import("../lib/tree.js").Tree} tree
 * @param {{granted: string[], revoked: string[]}} change
 */
export function delta(tree, { granted, revoked }) {
  /** @type {(ids: string[], sign: string, className: string, word: string) => HTMLElement[]} */
  const lines = (ids, sign, className, word) => ids.map((id) => h("li", {},
    h("span", { className: `sign ${className}`, role: "img", "aria-label": word }, sign),
    h("span", {}, tree.describe(id))));
  return h("ul", { className: "delta" }, lines(granted, "+", "plus", "Granted:"), lines(revoked, "−", "minus", "Revoked:"));
}

/**
 * @param {{granted: string[], revoked: string[]}} change
 * @returns {string} Such as "2 permissions granted, 1 permission revoked".
 */
export function tally({ granted, revoked }) {
  return Object.entries({ granted, revoked }).flatMap(([word, ids]) => (ids.length > 0 ? `${counted(ids.length, "permission")} ${word}` : [])).join(", ");
}

export const logo = () => h("img", { src: "assets/icon.svg", alt: "" });

/**
 * Fills the page with one small card, for someone who is not signed in.
 * @param {string} title
 * @param {Child} content
 * @param {Child} [below]
 */
export function showGate(title, content, below) {
  document.title = `${title} · Rolebook`;
  const top = h("h1", { tabIndex: -1 }, title);
  fill(document.body,
    h("main", { className: "gate stack" },
      h("p", { className: "brand" }, logo(), "Rolebook"),
      h("div", { className: "card stack" }, top, content),
      below));
  (document.querySelector("input") ?? top).focus();
}
