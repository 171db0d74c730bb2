import { APIError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { saveFile } from "../lib/files.js";
import { money, t, when } from "../lib/i18n.js";
import { ORDERS_PAGE, listOrders, nameOf, readBudgets, readSpending } from "../lib/purchases.js";
import { toNumber } from "../lib/router.js";
import { select } from "../parts/form.js";
import { heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { budgetLine } from "../parts/purchase.js";
import { attempt } from "../parts/states.js";

/** @typedef {import("../lib/purchases.js").Money} Money */

/** @type {import("../main.js").Screen} */
export async function ordersScreen(_session, { query }) {
  const [spending, area] = await Promise.all([charts(), pagedList(query, {
    read: listOrders, size: ORDERS_PAGE, what: t("Orders"), nothing: t("There are no orders yet."),
    draw: (items) => table(t("Orders"), [t("Order number"), t("Buyer"), t("Date"), t("Total"), t("Status")], items.map(row), "cards"),
  })]);
  return [heading(t("Orders"), t("The company's orders that you may see."), h("button", { onclick: attempt(downloadOrders) }, t("Download as CSV"))), spending, area];
}

/** @param {import("../lib/purchases.js").PlacedOrder} order */
function row({ number, placed_by: buyer, placed_at: placed, total, status, purchase_order: request }) {
  return h("tr", {},
    h("th", { scope: "row" }, request ? h("a", { href: `#/purchase-orders/${toNumber(request.uid)}` }, number) : number),
    h("td", {}, nameOf(buyer)), h("td", { className: "muted" }, when(placed, { dateStyle: "medium" })), h("td", {}, money(total)),
    h("td", {}, h("span", { className: "badge" }, status === "placed" ? t("Ordered") : status === "canceled" ? t("Cancelled") : status)));
}

/** Shows the last twelve months, and one of them by person. */
async function charts() {
  const now = new Date();
  const monthsAgo = (/** @type {number} */ n) => new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - n)).toISOString().slice(0, 10);
  const [sums, budgets] = await Promise.all([readSpending(monthsAgo(11)), readBudgets(monthsAgo(0))]);
  if (sums.length === 0) return null;
  const monthName = (/** @type {string} */ month) => when(`${month}-15 00:00:00`, { month: "long", year: "numeric" });
  const months = [...new Set(sums.map(({ month }) => month))].reverse();
  const totals = [...Map.groupBy(sums, ({ month, total }) => month + total.currency).values()].reverse().map((some) => ({
    label: monthName(some[0].month), total: { currency: some[0].total.currency, value: some.reduce((sum, { total }) => sum + total.value, 0) },
  }));
  const people = h("div", { className: "stack" });
  const chosen = select(months.map((month) => [month, monthName(month)]), { "aria-label": t("Month") });
  chosen.onchange = () => fill(people, bars(sums.filter(({ month }) => month === chosen.value).sort((a, b) => b.total.value - a.total.value).slice(0, 12)
    .map(({ member, total, month }) => ({ label: nameOf(member), total, below: monthsAgo(0).startsWith(month) && budgets.get(member?.id ?? "")?.map(budgetLine) }))));
  chosen.dispatchEvent(new Event("change"));
  return h("div", { className: "halves" },
    h("section", { className: "card stack" }, h("h2", {}, t("Spending by month")), bars(totals)),
    h("section", { className: "card stack" }, h("div", { className: "row apart" }, h("h2", {}, t("Who spent most")), chosen), people,
      [...budgets.values()].flat().length > 0 && h("p", { className: "muted small" }, t("A budget also counts what is approved and not yet ordered."))));
}

/** @param {{label: string, total: Money, below?: import("../lib/dom.js").Child}[]} rows Each currency has its own scale. */
function bars(rows) {
  return rows.map(({ label, total, below }) => {
    const bar = h("div", { className: "bar" });
    bar.style.width = `${(100 * total.value) / Math.max(1, ...rows.filter((other) => other.total.currency === total.currency).map((other) => other.total.value))}%`;
    return h("div", {}, h("div", { className: "row apart" }, h("span", {}, label), h("strong", {}, money(total))), bar, below);
  });
}

async function downloadOrders() {
  const lines = await csvLines(300).catch((error) => {
    if (!(error instanceof APIError && error.code === "LIMIT_EXCEEDED")) throw error;
    return csvLines(ORDERS_PAGE); // So many of the largest orders fit into a reply.
  });
  saveFile("orders.csv", new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" }));
}

/** @param {number} size How many orders to ask for at once. */
async function csvLines(size) {
  // The apostrophe keeps a spreadsheet from running a name as a formula.
  const cell = (/** @type {string} */ text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const lines = new Set(["number,date,buyer,total,currency,status"]); // A new order shifts the pages, and would repeat a line.
  for (let page = 1, total = 1; (page - 1) * size < total; page++) {
    const orders = await listOrders(page, size);
    total = orders.total_count;
    for (const order of orders.items) {
      lines.add([cell(order.number), order.placed_at, cell(nameOf(order.placed_by)), order.total.value, order.total.currency, cell(order.status)].join());
    }
  }
  return [...lines];
}
