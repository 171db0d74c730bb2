import { h } from "../lib/dom.js";
import { money } from "../lib/i18n.js";

/**
 * Draws amounts as a bar chart. Each currency has its own scale.
 * @param {{label: string, total: import("../lib/purchases.js").Money, below?: import("../lib/dom.js").Child}[]} rows
 */
export function bars(rows) {
  return rows.map(({ label, total, below }) => {
    const largest = Math.max(1, ...rows.filter((other) => other.total.currency === total.currency).map((other) => other.total.value));
    const bar = h("div", { className: "bar" });
    bar.style.width = `${(100 * Math.max(0, total.value)) / largest}%`;
    return h("div", {}, h("div", { className: "row apart" }, h("span", {}, label), h("strong", {}, money(total))), bar, below);
  });
}
