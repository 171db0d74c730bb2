// The purchase order operations that the screens use.

import { APIError, request } from "./api.js";
import { t } from "./i18n.js";

/** @typedef {{value: number, currency: string}} Money */
/** @typedef {{id: string, firstname: string, lastname: string} | null} Person */
/** @typedef {{rule_name: string, limit: Money, spent: Money}} Budget */
/** @typedef {{uid: string, number: string, status: string, created_at: string, available_actions: string[], created_by: Person, quote: {prices: {grand_total: Money}}}} Summary */
/** @typedef {{number: string, placed_at: string, placed_by: Person, total: Money, status: string, purchase_order: {uid: string} | null}} PlacedOrder */
/** @typedef {{month: string, member: Person, total: Money}} Spending */

export const ORDERS_PAGE = 20;

export const conditionFields = `attribute operator
  ... on PurchaseOrderApprovalRuleConditionAmount { amount { value currency } } ... on PurchaseOrderApprovalRuleConditionQuantity { quantity }`;
const person = "id firstname lastname";
const address = "firstname lastname company street postcode city region { label } country { code } telephone";
const budget = "rule_name limit { value currency } spent { value currency }";
const summary = `uid number status created_at available_actions created_by { ${person} } quote { prices { grand_total { value currency } } }`;

/** @param {Person} member */
export const nameOf = (member) => (member ? `${member.firstname} ${member.lastname}` : t("A former member"));

/**
 * @param {object} filter
 * @param {number} page
 * @returns {Promise<{items: Summary[], total_count: number}>}
 */
export async function listPurchaseOrders(filter, page) {
  const query = `query($filter: PurchaseOrdersFilterInput, $page: Int) {
    customer { purchase_orders(filter: $filter, currentPage: $page, pageSize: ${ORDERS_PAGE}) { total_count items { ${summary} } } }
  }`;
  return (await request(query, { filter, page })).customer.purchase_orders;
}

/**
 * Lists the numbers of a buyer's open purchase orders, as far as the member can see those.
 * @param {string} buyer
 * @returns {Promise<string[]>}
 */
export async function openOrdersOf(buyer) {
  const lists = ["APPROVAL_REQUIRED", "APPROVED", "APPROVED_PENDING_PAYMENT", "ORDER_FAILED"]
    .map((status) => `${status}: purchase_orders(filter: { company_purchase_orders: true, status: ${status} }, pageSize: 300) { items { number created_by { id } } }`);
  const { customer } = await request(`{ customer { ${lists.join(" ")} } }`);
  return Object.values(customer).flatMap(({ items }) => items).filter((order) => order.created_by?.id === buyer).map(({ number }) => number);
}

/**
 * @param {string} uid
 * @returns {Promise<Summary & Record<string, any>>}
 */
export async function readPurchaseOrder(uid) {
  const query = `query($uid: ID!) { customer { purchase_order(uid: $uid) {
    ${summary} buyer: created_by { id email awaits_approval } on_account pickup_location order { number total { grand_total { value currency } } } budgets { ${budget} }
    approval_flow { rule_name for_team condition { ${conditionFields} } events { name role status for_name by_settling waits_for_turn } }
    comments { text created_at author { ${person} } }
    history_log { activity actor answered_for created_at }
    quote {
      items { quantity product { sku name } prices { row_total_including_tax { value currency } } ... on SimpleCartItem { customizable_options { label values { value } } } }
      billing_address { ${address} }
      shipping_addresses { ${address} selected_shipping_method { method_title price_incl_tax { value currency } } }
    }
  } } }`;
  return (await request(query, { uid })).customer.purchase_order;
}

/**
 * Acts on several orders. If any is refused, it throws how many were done, and what became of the others.
 * @param {"approve" | "reject" | "cancel"} verb
 * @param {{uid: string, number: string}[]} orders
 * @param {string} [reason]
 */
export async function act(verb, orders, reason) {
  const query = `mutation($input: PurchaseOrdersActionInput!) { result: ${verb}PurchaseOrders(input: $input) { purchase_orders { uid } } }`;
  const { result } = await request(query, { input: { purchase_order_uids: orders.map(({ uid }) => uid), reason } });
  const changed = new Set(result.purchase_orders.map((/** @type {Summary} */ { uid }) => uid));
  const refused = orders.filter(({ uid }) => !changed.has(uid));
  if (refused.length === 0) return;
  const total = changed.size;
  const outcome = { approve: t("{total} approved.", { total }), reject: t("{total} rejected.", { total }), cancel: "" }[verb];
  const causes = await Promise.all(refused.map(async ({ uid, number }) => {
    const { status } = await readPurchaseOrder(uid).catch(() => ({ status: "" }));
    if (status === "CANCELED") return t("{number} was cancelled.", { number });
    return status === "REJECTED" ? t("{number} was rejected.", { number }) : t("{number} no longer waits for you.", { number });
  }));
  throw new APIError([...(total > 0 ? [outcome] : []), ...causes].join(" "), { code: "PARTLY_DONE" });
}

/**
 * @param {string} uid
 * @param {string} comment
 */
export async function addComment(uid, comment) {
  await request("mutation($input: AddPurchaseOrderCommentInput!) { addPurchaseOrderComment(input: $input) { comment { uid } } }", {
    input: { purchase_order_uid: uid, comment },
  });
}

/**
 * @param {number} page
 * @param {number} size
 * @returns {Promise<{items: PlacedOrder[], total_count: number}>}
 */
export async function listOrders(page, size = ORDERS_PAGE) {
  const query = `query($page: Int, $size: Int) { company { orders(currentPage: $page, pageSize: $size) {
    total_count items { number placed_at status placed_by { ${person} } total { value currency } purchase_order { uid } }
  } } }`;
  return (await request(query, { page, size })).company.orders;
}

/**
 * @param {string} from
 * @returns {Promise<Spending[]>}
 */
export async function readSpending(from) {
  return (await request(`query($from: String) { company { spending(from: $from) { month member { ${person} } total { value currency } } } }`, { from })).company.spending;
}

/**
 * Reads the budgets of those who have ordered since then. It is empty for a member who may not see them all.
 * @param {string} from
 * @returns {Promise<Map<string, Budget[]>>}
 */
export async function readBudgets(from) {
  try {
    const { company } = await request(`query($from: String) { company { spending(from: $from) { member { id budgets { ${budget} } } } } }`, { from });
    return new Map(company.spending.map((/** @type {any} */ { member }) => [member?.id, member?.budgets]));
  } catch (error) {
    if (error instanceof APIError && error.code === "PERMISSION_DENIED") return new Map();
    throw error;
  }
}

/** @returns {Promise<(Budget & {team: {name: string}})[]>} */
export async function readTeamBudgets() {
  return (await request(`{ company { team_budgets { ${budget} team { name } } } }`)).company.team_budgets;
}

/**
 * Orders an approved purchase order at the shop, and returns the order's number.
 * @param {string} uid
 * @returns {Promise<string>}
 */
export async function orderNow(uid) {
  const query = "mutation($uid: ID!) { placed: placeOrderForPurchaseOrder(input: { purchase_order_uid: $uid }) { order { number } } }";
  return (await request(query, { uid })).placed.order.number;
}

/**
 * Makes the member's cart at the shop hold an order's lines, and returns why any are missing.
 * @param {string} uid
 * @returns {Promise<string[]>}
 */
export async function putInCart(uid) {
  const query = `mutation($uid: ID!) {
    added: addPurchaseOrderItemsToCart(input: { purchase_order_uid: $uid, cart_id: "", replace_existing_cart_items: true }) { user_errors { message } }
  }`;
  return (await request(query, { uid })).added.user_errors.map((/** @type {Error} */ error) => error.message);
}
