// What each built-in permission does in Rolebook, in a line.

import { t } from "./i18n.js";

const elsewhere = t("Rolebook does not enforce this. It counts only where a service asks.");

/** By the part of a resource's id after "Magento_". @type {Record<string, string>} */
const effects = {
  "Sales::place_order": t("Place orders. This binds only behind the gateway, or where the checkout asks."),
  "Sales::payment_account": t("Pay by invoice or on credit, behind the gateway."),
  "Sales::view_orders": t("See their own orders."),
  "Sales::view_orders_sub": t("See the orders of the people below them."),
  "NegotiableQuote::view_quotes": elsewhere, "NegotiableQuote::manage": elsewhere, "NegotiableQuote::checkout": elsewhere, "NegotiableQuote::view_quotes_sub": elsewhere,
  "PurchaseOrder::view_purchase_orders": t("See and cancel their own purchase orders."),
  "PurchaseOrder::view_purchase_orders_for_subordinates": t("See those of the people below them."),
  "PurchaseOrder::view_purchase_orders_for_company": t("See those of everyone."),
  "PurchaseOrder::autoapprove_purchase_order": t("Their own orders need no approval from a role that they have."),
  "PurchaseOrderRule::super_approve_purchase_order": t("Decide a colleague's order alone."),
  "PurchaseOrderRule::view_approval_rules": t("Read the rules and budgets."),
  "PurchaseOrderRule::manage_approval_rules": t("Change the rules, including those that bind them."),
  "Company::view_account": t("See the company's legal name, email and tax ids."),
  "Company::edit_account": t("Change them."),
  "Company::view_address": t("See the company's address and its address book."),
  "Company::edit_address": t("Change them."),
  "Company::contacts": t("See the administrator and the sales representative."),
  "Company::payment_information": t("See the company's payment methods."),
  "Company::shipping_information": t("See the company's shipping methods."),
  "Company::credit": t("See the company's credit limit, and what it owes."),
  "Company::credit_history": t("See the ledger of the company's credit."),
  "Company::roles_view": t("See every role, and what it allows."),
  "Company::roles_edit": t("Make and change roles, within what they hold."),
  "Company::users_view": t("See all colleagues and teams."),
  "Company::users_edit": t("Add, change and remove colleagues, and give them roles."),
};

/** @param {string} id */
export const effectOf = (id) => (id.startsWith("Magento_") ? effects[id.slice("Magento_".length)] : undefined);
