// Pieces that several screens share.

import { fill, h } from "../lib/dom.js";
import { chooseLanguage, language, t } from "../lib/i18n.js";
import { mayLeave } from "../lib/router.js";
import { languages } from "../lib/settings.js";
import { select } from "./form.js";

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
  return h("tr", { className: resource.heading ? "group" : "" }, label, cells);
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
  const range = t("{first}–{last} of {total}", { first: (page - 1) * size + 1, last: Math.min(page * size, total), total });
  return total > size && h("div", { className: "pager row apart" },
    h("p", { className: "muted small" }, `${what} ${range}`),
    h("div", { className: "row no-print" }, step(t("Previous"), page - 1), step(t("Next"), page + 1)));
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
  const lines = (ids, sign, className, word) => tree.permissions(ids).map((id) => h("li", {},
    h("span", { className: `sign ${className}`, role: "img", "aria-label": word }, sign),
    h("span", {}, tree.describe(id))));
  return h("ul", { className: "delta" }, lines(granted, "+", "plus", t("Granted:")), lines(revoked, "−", "minus", t("Revoked:")));
}

/**
 * @param {import("../lib/tree.js").Tree} tree
 * @param {{granted: string[], revoked: string[]}} change
 * @returns {string} Such as "2 permissions granted, 1 permission revoked".
 */
export function tally(tree, change) {
  const [granted, revoked] = [change.granted, change.revoked].map((ids) => tree.permissions(ids).length);
  return [granted && t("{count} permissions granted", { count: granted }), revoked && t("{count} permissions revoked", { count: revoked })].filter(Boolean).join(", ");
}

/** The header of a table's column of buttons. */
export const actionsColumn = () => h("th", { scope: "col" }, h("span", { className: "unseen" }, t("Actions")));

/**
 * Makes a card with a title, its actions, and facts as pairs of label and value.
 * @param {string} title
 * @param {Child} actions
 * @param {[string, Child][]} facts
 */
export function factCard(title, actions, facts) {
  return h("section", { className: "card stack" },
    h("div", { className: "row apart" }, h("h2", {}, title), h("div", { className: "row no-print" }, actions)),
    h("dl", { className: "facts" }, facts.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value || "–")))));
}

export function languageSwitch() {
  const element = select(Object.entries(languages), { className: "language", "aria-label": t("Language"), value: language });
  element.onchange = async () => {
    if (await mayLeave()) chooseLanguage(element.value);
    else element.value = language;
  };
  return element;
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
      below,
      h("div", { className: "row centre" }, languageSwitch())));
  (document.querySelector("input") ?? top).focus();
}
