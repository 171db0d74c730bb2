import { h } from "../lib/dom.js";
import { day, money, t, today } from "../lib/i18n.js";

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * Draws what was owed from the first day until today, as steps below a line for the limit.
 * @param {{date: string, value: number}[]} days Oldest first. Each value holds until the next.
 * @param {import("../lib/purchases.js").Money} limit
 */
export function stepChart(days, limit) {
  const values = days.map(({ value }) => value);
  const [low, high] = [Math.min(0, ...values), Math.max(1, limit.value, ...values)];
  const [start, end] = [Date.parse(days[0].date), Date.parse(today()) + 24 * 60 * 60 * 1000];
  const x = (/** @type {string} */ date) => (100 * (Date.parse(date) - start)) / (end - start);
  const y = (/** @type {number} */ value) => 99 - (98 * (value - low)) / (high - low);
  const steps = `M0 ${y(values[0])} ${days.map(({ date, value }) => `H${x(date)} V${y(value)}`).join(" ")} H100`;
  const peak = t("At most {amount}", { amount: money({ ...limit, value: Math.max(...values) }) });
  const picture = svg("svg", { class: "plot", viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": peak });
  picture.append(
    svg("path", { class: "area", d: `${steps} V${y(0)} H0 Z` }), svg("path", { class: "line", d: steps }), svg("path", { class: "limit", d: `M0 ${y(limit.value)} H100` }));
  return h("div", {},
    h("div", { className: "row apart muted small" }, h("span", {}, peak), h("span", {}, `┄ ${t("Credit limit")} ${money(limit)}`)),
    picture,
    h("div", { className: "row apart muted small" }, h("span", {}, day(days[0].date)), h("span", {}, day(today()))));
}
