import { APIError, readAll } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { csvText, saveCSV } from "../lib/files.js";
import { day, localTime, money, t, today, when } from "../lib/i18n.js";
import { ORDERS_PAGE, listOrders, nameOf, readBudgets, readSpending, readTeamBudgets } from "../lib/purchases.js";
import { toNumber } from "../lib/router.js";
import { RULES_VIEW } from "../lib/session.js";
import { bars } from "../parts/bars.js";
import { select } from "../parts/form.js";
import { heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { budgetLine } from "../parts/purchase.js";
import { attempt } from "../parts/states.js";

/** @typedef {import("../lib/purchases.js").Spending} Spending */

const RANKED = 12;

/** @type {import("../main.js").Screen} */
export async function ordersScreen(session, { query }) {
  const [spending, area] = await Promise.all([charts(session), pagedList(query, {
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

/**
 * Shows the last twelve months, one of them by person, and the budgets of teams.
 * @param {import("../lib/session.js").Session} session
 */
async function charts(session) {
  const [year, month] = today().split("-").map(Number);
  const monthsAgo = (/** @type {number} */ n) => new Date(Date.UTC(year, month - 1 - n)).toISOString().slice(0, 10);
  const [sums, budgets, teamBudgets] = await Promise.all([
    readSpending(monthsAgo(11)), readBudgets(monthsAgo(0)), session.may(RULES_VIEW) ? readTeamBudgets() : [],
  ]);
  const teams = teamBudgets.length > 0 && h("section", { className: "card stack" }, h("h2", {}, t("Team budgets")),
    teamBudgets.map((budget) => h("div", {}, budget.team.name, budgetLine(budget))));
  if (sums.length === 0) return teams;

  const monthName = (/** @type {string} */ name) => day(`${name}-01`, { month: "long", year: "numeric" });
  const totals = [...Map.groupBy(sums, (sum) => sum.month + sum.total.currency).values()].reverse()
    .map((some) => ({ label: monthName(some[0].month), total: totalOf(some) }));
  const people = h("div", { className: "stack" });
  const chosen = select([...new Set(sums.map((sum) => sum.month))].reverse().map((name) => [name, monthName(name)]), { "aria-label": t("Month") });
  const showPeople = () => {
    const byCurrency = Map.groupBy(sums.filter((sum) => sum.month === chosen.value), ({ total }) => total.currency);
    const current = monthsAgo(0).startsWith(chosen.value) ? budgets : new Map();
    fill(people, [...byCurrency].map(([currency, some]) => [byCurrency.size > 1 && h("h3", {}, currency), bars(ranking(some, current))]));
  };
  chosen.onchange = showPeople;
  showPeople();
  return h("div", { className: "halves" },
    h("section", { className: "card stack" }, h("h2", {}, t("Spending by month")), bars(totals)),
    h("section", { className: "card stack" }, h("div", { className: "row apart" }, h("h2", {}, t("Who spent most")), chosen), people,
      [...budgets.values()].flat().length > 0 && h("p", { className: "muted small" }, t("A budget also counts what is approved and not yet ordered."))),
    teams);
}

/** @param {Spending[]} sums In one currency. */
const totalOf = (sums) => ({ currency: sums[0].total.currency, value: sums.reduce((sum, { total }) => sum + total.value, 0) });

/**
 * Names those who spent most, and adds up the others.
 * @param {Spending[]} sums In one currency.
 * @param {Map<string, import("../lib/purchases.js").Budget[]>} budgets By member.
 */
function ranking(sums, budgets) {
  const ranked = sums.toSorted((a, b) => b.total.value - a.total.value);
  const others = ranked.splice(RANKED);
  return [
    ...ranked.map(({ member, total }) => ({ label: nameOf(member), total, below: budgets.get(member?.id ?? "")?.map(budgetLine) })),
    ...(others.length > 0 ? [{ label: t("Everyone else"), total: totalOf(others) }] : []),
  ];
}

async function downloadOrders() {
  const orders = await readAll(listOrders).catch((error) => {
    if (!(error instanceof APIError && error.code === "LIMIT_EXCEEDED")) throw error;
    return readAll(listOrders, ORDERS_PAGE); // So many of the largest orders fit into a reply.
  });
  const lines = orders.map(({ number, placed_at: placed, placed_by: buyer, total, status }) => [
    csvText(number), localTime(placed), csvText(nameOf(buyer)), total.value, total.currency, csvText(status),
  ].join());
  saveCSV("orders.csv", ["number,date,buyer,total,currency,status", ...new Set(lines)]); // A new order shifts the pages, and would repeat a line.
}
