// The lists of purchase orders: what waits for the member, and their own.

import { h } from "../lib/dom.js";
import { money, t, when } from "../lib/i18n.js";
import { ORDERS_PAGE, listPurchaseOrders, nameOf } from "../lib/purchases.js";
import { toNumber } from "../lib/router.js";
import { actionsColumn, heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { cancelButton, decisionButtons, nextStep, shopButtons, statusBadge } from "../parts/purchase.js";
import { delegateCard, newcomersCard } from "./approvers.js";

/** @typedef {import("../lib/purchases.js").Summary} Summary */

/**
 * @param {URLSearchParams} query
 * @param {object} filter
 * @param {string} nothing
 * @param {(orders: Summary[]) => import("../lib/dom.js").Child} draw
 */
function paged(query, filter, nothing, draw) {
  const read = (/** @type {number} */ page) => listPurchaseOrders(filter, page);
  return pagedList(query, { read, draw, size: ORDERS_PAGE, what: t("Purchase orders"), nothing, filters: { all: query.has("all") && 1 } });
}

/** @param {Summary} order */
const link = ({ uid, number }) => h("a", { href: `#/purchase-orders/${toNumber(uid)}` }, number);

/** @param {Summary} order */
const dateAndTotal = ({ created_at: created, quote }) => [
  h("td", { className: "muted" }, when(created, { dateStyle: "medium" })), h("td", {}, money(quote.prices.grand_total)),
];

/** @param {Summary[]} orders */
function decidable(orders) {
  const count = h("span", { role: "status" });
  /** @type {Map<Summary, HTMLInputElement>} */
  const boxes = new Map(orders.filter(({ available_actions: actions }) => actions.includes("APPROVE")).map((order) => [
    order, h("input", { type: "checkbox", "aria-label": t("Select purchase order {number}", { number: order.number }), onchange: () => paint() }),
  ]));
  const ticked = () => orders.filter((order) => boxes.get(order)?.checked);
  const bar = h("div", { className: "card row selection", hidden: true }, count, decisionButtons(ticked));
  const all = h("input", { type: "checkbox" });
  const paint = () => {
    count.textContent = t("{count} selected", { count: ticked().length });
    bar.hidden = ticked().length === 0;
    all.checked = ticked().length === boxes.size;
  };
  all.onchange = () => {
    for (const box of boxes.values()) box.checked = all.checked;
    paint();
  };
  const selectAll = boxes.size > 1 && h("label", { className: "choice" }, all, t("Select all on this page"));
  return [selectAll, table(t("Purchase orders"), [t("Number"), t("Buyer"), t("Date"), t("Total"), t("Status")], orders.map((order) => h("tr", {},
    h("th", { scope: "row" }, h("span", { className: "row" }, boxes.get(order), link(order))),
    h("td", {}, nameOf(order.created_by)), dateAndTotal(order), h("td", {}, statusBadge(order.status)))), "cards"), bar];
}

/** @type {import("../main.js").Screen} */
export async function approvalsScreen(session, { query }) {
  const all = query.has("all");
  return [
    heading(t("Approvals"), all ? t("All purchase orders that you may see.") : t("What waits for your answer. Tick several to answer them at once."),
      h("a", { className: "button", href: all ? "#/approvals" : "#/approvals?all=1" }, all ? t("Waiting for me") : t("Show all"))),
    await paged(query, all ? { company_purchase_orders: true } : { require_my_approval: true }, all ? t("There are no purchase orders yet.") : t("Nothing waits for you."), decidable),
    await newcomersCard(session),
    await delegateCard(),
  ];
}

/** @type {import("../main.js").Screen} */
export async function myPurchaseOrdersScreen(_session, { query }) {
  const draw = (/** @type {Summary[]} */ orders) => table(t("Purchase orders"), [t("Number"), t("Date"), t("Total"), t("Status"), actionsColumn()], orders.map((order) => h("tr", {},
    h("th", { scope: "row" }, link(order)), dateAndTotal(order),
    h("td", { className: "whole" }, statusBadge(order.status), h("p", { className: "muted small" }, nextStep(order))),
    h("td", { className: "actions" }, order.available_actions.includes("PLACE_ORDER") && shopButtons(order), cancelButton(order)))), "cards");
  return [heading(t("My purchase orders"), t("Each time you check out, one is made.")), await paged(query, {}, t("There are no purchase orders yet."), draw)];
}
