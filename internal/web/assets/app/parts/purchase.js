// What the screens of purchase orders share.

import { h } from "../lib/dom.js";
import { money, t } from "../lib/i18n.js";
import { act, orderNow, putInCart } from "../lib/purchases.js";
import { go } from "../lib/router.js";
import { shopSignIn } from "../lib/settings.js";
import { ask, tell } from "./dialog.js";
import { textField } from "./form.js";
import { attempt, done } from "./states.js";

/** Each status has a look, a label, and what its buyer should do next. @type {Record<string, string[]>} */
const statuses = {
  APPROVAL_REQUIRED: ["warning", t("Waiting"), t("You will be mailed when it is decided.")],
  APPROVED: ["good", t("Approved"), t("Check out the same cart again, within 30 days.")],
  APPROVED_PENDING_PAYMENT: ["good", t("Approved"), t("Check out the same cart again and pay, within 30 days.")],
  ORDER_IN_PROGRESS: ["warning", t("Being ordered"), t("Look at your orders in the shop.")],
  ORDER_PLACED: ["good", t("Ordered")],
  ORDER_FAILED: ["bad", t("Order failed"), t("The approval still holds. Check out again.")],
  REJECTED: ["bad", t("Rejected")],
  CANCELED: ["", t("Cancelled")],
};

/** @param {string} status */
export const statusBadge = (status) => h("span", { className: `badge ${statuses[status]?.[0]}` }, statuses[status]?.[1] ?? status);

/** @param {import("../lib/purchases.js").Summary} order */
const canOrderHere = ({ status, available_actions: actions }) => shopSignIn && actions.includes("PLACE_ORDER") && status !== "APPROVED_PENDING_PAYMENT";

/** @param {import("../lib/purchases.js").Summary} order */
export const nextStep = (order) => (order.status === "APPROVED" && canOrderHere(order) ? t("Order it here or in the shop, within 30 days.") : statuses[order.status]?.[2]);

/**
 * Draws the screen anew after a refusal too: part of a batch has run, or the order has a new status.
 * @param {unknown} error
 * @returns {never}
 */
function redraw(error) {
  go();
  throw error;
}

/** @param {import("../lib/purchases.js").Budget} budget */
export function budgetLine({ rule_name: rule, limit, spent }) {
  return h("p", { className: "muted small plain" }, t("{rule}: {spent} of {limit} used", { rule, spent: money(spent), limit: money(limit) }));
}

/**
 * Makes the buttons that approve and reject.
 * @param {() => {uid: string, number: string}[]} chosen
 */
export function decisionButtons(chosen) {
  const approve = () => act("approve", chosen()).then(() => done(t("Your approval is saved.")), redraw);
  const reject = async () => {
    const question = { title: t("Reject for good?"), body: textField(t("Reason, for the buyer"), "reason"), action: t("Reject"), danger: true };
    if (await ask({ ...question, run: ({ reason }) => act("reject", chosen(), reason).catch(redraw) })) done(t("Your rejection is saved."));
  };
  return [h("button", { className: "primary", onclick: attempt(approve) }, t("Approve")), h("button", { className: "danger", onclick: reject }, t("Reject"))];
}

/**
 * Makes the buttons for the buyer's own order.
 * @param {import("../lib/purchases.js").Summary} order
 */
export function shopButtons(order) {
  const { uid, number, status } = order;
  const place = () => orderNow(uid).then((placed) => done(t("The shop has taken it as order {number}.", { number: placed })), redraw);
  const refill = async () => {
    /** @type {string[]} */
    let missing = [];
    const question = { title: t("Put purchase order {number} in your cart?", { number }), body: t("It replaces what your cart at the shop holds now."), action: t("Put in my cart") };
    if (!(await ask({ ...question, run: async () => { missing = await putInCart(uid); } }))) return;
    if (missing.length === 0) done(t("Your cart is filled. Check out in the shop."));
    else await tell(t("Not everything is in your cart"), missing.map((cause) => h("p", {}, cause)));
  };
  return shopSignIn && [
    canOrderHere(order) && h("button", { className: "primary", onclick: attempt(place) }, t("Order now")),
    status !== "ORDER_IN_PROGRESS" && h("button", { onclick: refill }, t("Put in my cart")),
  ];
}

/** @param {import("../lib/purchases.js").Summary} order */
export function cancelButton({ uid, number, available_actions: actions }) {
  const cancel = async () => {
    const question = { title: t("Cancel purchase order {number}?", { number }), body: t("It can then no longer be approved or ordered."), cancel: t("Keep it"), danger: true };
    if (await ask({ ...question, action: t("Cancel the order"), run: () => act("cancel", [{ uid, number }]) })) done(t("The purchase order is cancelled."));
  };
  return actions.includes("CANCEL") && h("button", { className: "quiet danger", onclick: cancel }, t("Cancel the order"));
}
