import { h } from "../lib/dom.js";
import { country, language, money, t, when } from "../lib/i18n.js";
import { addComment, nameOf, readPurchaseOrder } from "../lib/purchases.js";
import { guard, toID } from "../lib/router.js";
import { approverName, conditionText } from "../lib/rules.js";
import { creatingOnce } from "../lib/saving.js";
import { field, form } from "../parts/form.js";
import { back, factCard, heading, table } from "../parts/layout.js";
import { budgetLine, cancelButton, decisionButtons, nextStep, shopButtons, statusBadge } from "../parts/purchase.js";
import { done } from "../parts/states.js";
import { loggedName } from "../parts/story.js";
import { approveBuyerButton } from "./approvers.js";

/** @typedef {{name: string | null, role: string, status: string, for_name: string | null, by_settling: boolean, waits_for_turn: boolean}} Answer */

/** @type {Record<string, string>} */
const activities = {
  submitted: t("Submitted"), answered: t("One approver agreed"), approved: t("Approved"), rejected: t("Rejected"), validated: t("Judged again"), cancelled: t("Cancelled"),
  placed: t("Ordered"), failed: t("Order failed"), amended: t("Changed at the shop"),
};

/** @type {import("../main.js").Screen} */
export async function purchaseOrderScreen(session, { path }) {
  const order = await readPurchaseOrder(toID(path[1]));
  const { quote } = /** @type {any} */ (order);
  const [own, buyer] = [order.created_by?.id === session.me.id, nameOf(order.created_by)];
  return [
    own ? back("#/purchase-orders", t("My purchase orders")) : back("#/approvals", t("Approvals")),
    heading(t("Purchase order {number}", { number: order.number }), [statusBadge(order.status), ` ${buyer} · ${money(order.order?.total.grand_total ?? quote.prices.grand_total)}`],
      order.available_actions.includes("APPROVE") && decisionButtons(() => [order]), own && shopButtons(order),
      !own && approveBuyerButton(session, order.buyer), cancelButton(order)),
    own && nextStep(order) && h("p", { className: "notice" }, nextStep(order)),
    table(t("Products"), [t("Product"), t("Quantity"), t("Total")], quote.items.map(line)),
    details(order),
    order.approval_flow.map((/** @type {any} */ flow) => rule(flow, order.created_by ? buyer : t("a former member"), order.status)),
    timeline(order, session.me.id),
  ];
}

/**
 * Shows all that an approval covers, apart from the lines.
 * @param {Record<string, any>} order
 */
function details({ quote, pickup_location: pickup, on_account: onAccount, order: placed, budgets }) {
  const [address] = quote.shipping_addresses;
  const shipping = address?.selected_shipping_method;
  /** @type {Parameters<typeof factCard>[2]} */
  const facts = [
    [t("Ship to"), addressLines(address)],
    [t("Shipping"), shipping && `${shipping.method_title} ${money(shipping.price_incl_tax)}`],
    [t("Bill to"), addressLines(quote.billing_address)],
    [t("Payment"), onAccount ? t("On account") : t("Not on account")],
  ];
  if (pickup) facts.splice(1, 0, [t("Pickup at"), pickup]);
  if (placed) {
    facts.push([t("Order number"), placed.number], [t("Approved for"), money(quote.prices.grand_total)], [t("Final cost"), money(placed.total.grand_total)]);
  }
  if (budgets.length > 0) facts.push([t("Budgets, without this order"), budgets.map(budgetLine)]);
  return factCard(t("Details"), null, facts);
}

/** @param {any} address A cart without an address has null, or one whose parts are all blank. */
function addressLines(address) {
  if (!address) return null;
  const { firstname, lastname, company, street, postcode, city, region, country: { code }, telephone } = address;
  const lines = [`${firstname} ${lastname}`, company, ...street, `${postcode ?? ""} ${city}`, region.label, country(code), telephone]
    .filter((part) => part?.trim());
  return lines.length > 0 && lines.map((part) => h("p", {}, part));
}

/** @param {any} item */
function line({ product, quantity, prices, customizable_options: options }) {
  const details = [product.sku, ...options.map((/** @type {any} */ { label, values }) => `${label}: ${values[0].value}`)].filter(Boolean);
  return h("tr", {},
    h("th", { scope: "row", className: "breaks" }, product.name || product.sku, h("p", { className: "muted small plain" }, details.join(" · "))),
    h("td", {}, quantity.toLocaleString(language)), h("td", {}, money(prices.row_total_including_tax)));
}

/**
 * @param {{rule_name: string, for_team: boolean, condition: import("../lib/rules.js").Condition | null, events: Answer[]}} flow
 * @param {string} buyer
 * @param {string} status
 */
function rule({ rule_name: name, for_team: forTeam, condition, events }, buyer, status) {
  const who = forTeam && condition?.attribute.endsWith("LY_TOTAL") ? t("the team of {name}", { name: buyer }) : buyer;
  return h("section", { className: "card stack" },
    h("div", {}, h("h2", {}, condition ? t("Rule: {name}", { name }) : t("New account")),
      h("p", { className: "muted" }, condition ? conditionText(condition, who) : t("The administrator decides each order until the buyer is approved."))),
    h("dl", { className: "facts" }, events.map((answer) => h("div", {},
      h("dt", {}, approverName(answer.role)), h("dd", {}, answerText(answer, status))))));
}

/**
 * @param {Answer} answer
 * @param {string} status The order's.
 */
function answerText(answer, status) {
  if (answer.status === "PENDING") {
    if (status !== "APPROVAL_REQUIRED") return "–";
    return answer.waits_for_turn ? t("Is asked after the step before") : statusBadge(status);
  }
  const name = answer.name ?? "";
  if (answer.by_settling) return t("Not needed: {name} decided the whole order", { name });
  return [statusBadge(answer.status), " ", answer.for_name ? t("{name}, for {absent}", { name, absent: loggedName(answer.for_name) }) : name];
}

/** @param {{actor: string, answered_for: string[]}} entry */
function actorText({ actor, answered_for: members }) {
  const [name, absent] = [loggedName(actor), members.map(loggedName).join(", ")];
  return absent ? t("{name}, for {absent}", { name, absent }) : name;
}

/** Each action draws the screen anew, and a half-typed comment must outlast that. */
let draft = { visit: "", text: "" };

/**
 * @param {Record<string, any>} order
 * @param {string} reader The member's id. A draft is shown only to the member who typed it.
 */
function timeline({ uid, history_log: log, comments }, reader) {
  const entries = [
    ...log.filter((/** @type {any} */ { activity }) => activities[activity]).map((/** @type {any} */ entry) => [
      entry.created_at, [activities[entry.activity], entry.actor && h("span", { className: "muted" }, ` · ${actorText(entry)}`)],
    ]),
    ...comments.map((/** @type {any} */ comment) => [comment.created_at, [h("strong", {}, nameOf(comment.author)), h("p", { className: "typed" }, comment.text)]]),
  ].sort((a, b) => a[0].localeCompare(b[0]));
  const visit = `${reader} ${uid} ${history.state?.index}`;
  const comment = h("textarea", { rows: 2, maxLength: 2000, required: true, value: draft.visit === visit ? draft.text : "" });
  comment.oninput = () => (draft = { visit, text: comment.value });
  guard(() => comment.value !== "");
  const countOwn = async () => (await readPurchaseOrder(uid)).comments.filter((/** @type {any} */ { author }) => author?.id === reader).length;
  const addOnce = creatingOnce(countOwn, (/** @type {string} */ text) => addComment(uid, text));
  const send = async () => {
    await addOnce(comment.value);
    draft.text = "";
    done(t("Your comment is saved."));
  };
  return h("section", { className: "card stack" },
    h("h2", {}, t("Comments and history")),
    h("ul", { className: "timeline" }, entries.map(([time, what]) => h("li", {},
      h("div", {}, what), h("span", { className: "muted small" }, when(time, { dateStyle: "medium", timeStyle: "short" }))))),
    form(send, field(t("Comment"), comment), h("div", { className: "row end" }, h("button", {}, t("Add comment")))));
}
