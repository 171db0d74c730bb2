// Approval rules: their operations, and how they read.

import { request } from "./api.js";
import { either, list, money, t } from "./i18n.js";
import { conditionFields } from "./purchases.js";
import { ADMINISTRATOR } from "./session.js";

/** @typedef {{id: string, name: string}} Named */
/** @typedef {{attribute: string, operator: string, amount?: import("./purchases.js").Money, quantity?: number}} Condition */
/** @typedef {{uid: string, name: string, status: string, applies_to_roles: Named[], approver_roles: Named[], condition: Condition, in_order: boolean, team: Named | null, version: number}} Rule */

/** The id of the approver that stands for the buyer's manager. */
export const MANAGER = "LTE=";

/** @returns {Promise<Rule[]>} */
export async function listRules() {
  const { customer } = await request(`{ customer { purchase_order_approval_rules(pageSize: 200) {
    items { uid name status version in_order team { id name } applies_to_roles { id name } approver_roles { id name } condition { ${conditionFields} } }
  } } }`);
  return customer.purchase_order_approval_rules.items;
}

/** @returns {Promise<{roles: Named[], approvers: Named[], currencies: {code: string}[]}>} */
export async function readChoices() {
  const { customer } = await request(`{ customer { choices: purchase_order_approval_rule_metadata {
    roles: available_applies_to { id name } approvers: available_requires_approval_from { id name } currencies: available_condition_currencies { code }
  } } }`);
  return customer.choices;
}

/** @param {{uid?: string} & Record<string, unknown>} input */
export async function saveRule(input) {
  await request(input.uid
    ? "mutation($input: UpdatePurchaseOrderApprovalRuleInput!) { updatePurchaseOrderApprovalRule(input: $input) { uid } }"
    : "mutation($input: PurchaseOrderApprovalRuleInput!) { createPurchaseOrderApprovalRule(input: $input) { uid } }", { input });
}

/** @param {string} uid */
export async function deleteRule(uid) {
  await request("mutation($uid: ID) { deletePurchaseOrderApprovalRule(input: { approval_rule_uids: [$uid] }) { errors { type } } }", { uid });
}

/** @param {string} name The API names these two in English. */
export const approverName = (name) => (name === "Company Administrator" ? t("Company Administrator") : name === "Purchaser's Manager" ? t("The buyer's manager") : name);

/**
 * @param {Condition} condition
 * @param {string} who
 * @returns {string} Such as "When a Junior Buyer spends more than $500 in a month".
 */
export function conditionText({ attribute, operator, amount, quantity }, who) {
  const value = amount ? money(amount) : quantity ?? 0;
  const limit = {
    MORE_THAN: t("more than {value}", { value }), MORE_THAN_OR_EQUAL_TO: t("at least {value}", { value }),
    LESS_THAN: t("less than {value}", { value }), LESS_THAN_OR_EQUAL_TO: t("at most {value}", { value }),
  }[operator] ?? "";
  const values = { who, limit };
  return {
    GRAND_TOTAL: t("When {who} orders for {limit}", values), SHIPPING_INCL_TAX: t("When {who} pays {limit} for shipping", values),
    NUMBER_OF_SKUS: t("When {who} orders {limit} different products", values), MONTHLY_TOTAL: t("When {who} spends {limit} in a month", values),
    QUARTERLY_TOTAL: t("When {who} spends {limit} in a quarter", values), YEARLY_TOTAL: t("When {who} spends {limit} in a year", values),
  }[attribute] ?? "";
}

/** @param {Named} role */
function holder({ id, name }) {
  if (id === MANAGER) return t("their manager");
  if (id === ADMINISTRATOR) return t("the administrator");
  return /^[aeio]/i.test(name) ? t("an {role}", { role: name }) : t("a {role}", { role: name });
}

/** @param {Omit<Rule, "uid" | "name" | "status" | "version">} rule */
export function ruleText({ applies_to_roles: bound, approver_roles: approvers, condition, in_order: inOrder, team }) {
  const buyers = bound.length > 0 ? either(bound.map(holder)) : t("anyone but the administrator");
  const who = team ? t("{who} in {team}", { who: buyers, team: team.name }) : buyers;
  const asked = inOrder ? approvers.map(holder).join(t(", then ")) : list(approvers.map(holder));
  const sentence = t("{condition}, {approvers} must approve.", { condition: conditionText(condition, who), approvers: asked || "…" });
  return team && condition.attribute.endsWith("LY_TOTAL") ? `${sentence} ${t("The team shares this budget.")}` : sentence;
}
