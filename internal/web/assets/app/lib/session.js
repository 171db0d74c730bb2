// Who is signed in, in which company, and what they may do there.

import { APIError, actIn, credentials, remember, request } from "./api.js";
import { getToken } from "./token.js";
import { allowEscalation } from "./settings.js";
import { Tree, everyLevel, idsIn } from "./tree.js";

export const ROLES_VIEW = "Magento_Company::roles_view";
export const ROLES_EDIT = "Magento_Company::roles_edit";
export const USERS_VIEW = "Magento_Company::users_view";
export const USERS_EDIT = "Magento_Company::users_edit";
export const ACCOUNT_VIEW = "Magento_Company::view_account";
export const ACCOUNT_EDIT = "Magento_Company::edit_account";
export const ADDRESS_VIEW = "Magento_Company::view_address";
export const ADDRESS_EDIT = "Magento_Company::edit_address";
export const CONTACTS = "Magento_Company::contacts";
export const CREDIT = "Magento_Company::credit";
export const CREDIT_HISTORY = "Magento_Company::credit_history";
export const PLACE_ORDER = "Magento_Sales::place_order";
export const ORDERS_VIEW = "Magento_Sales::view_orders";
export const PURCHASE_ORDERS_VIEW = "Magento_PurchaseOrder::view_purchase_orders";
export const RULES_VIEW = "Magento_PurchaseOrderRule::view_approval_rules";
export const RULES_EDIT = "Magento_PurchaseOrderRule::manage_approval_rules";

/** The id of the role that stands for the administrator. */
export const ADMINISTRATOR = "MA==";

/** @typedef {{id: string, name: string, status: string}} Company */

export class Session {
  /** @param {any} data The reply to the query in loadSession. */
  constructor({ customer, company, companyPermissions }) {
    /** @type {{id: string, email: string}} */
    this.me = customer;
    /** @type {Company[]} */
    this.companies = customer.companies.items;
    /** @type {Company} */
    this.company = this.companies.find(({ id }) => id === company.id) ?? company;
    /** @type {{time_zone: string, fiscal_year_start_month: number}} */
    this.calendar = company.calendar;
    this.tree = new Tree(companyPermissions[0]);
    /** @type {{id: string, name: string}[]} */
    this.roles = customer.roles;
    this.isAdministrator = this.roles[0].id === ADMINISTRATOR;
    /** How many purchase orders wait for the member. @type {number} */
    this.waiting = customer.waiting.total_count;
    /** What the member's roles add up to. */
    this.holds = new Set(customer.roles.flatMap((/** @type {any} */ role) => idsIn(role.permissions)));
  }

  /** @param {string} resource */
  may(resource) {
    return this.holds.has(resource);
  }

  /**
   * Whether the member may hand these out: as a rule, only if they hold them all.
   * @param {Iterable<string>} resources
   */
  covers(resources) {
    return allowEscalation || [...resources].every((id) => this.holds.has(id));
  }
}

/**
 * Reads the session anew. Every screen starts with this, so it shows what the member may do now.
 * @returns {Promise<Session>}
 */
export async function loadSession() {
  return new Session(await request(`{
    customer {
      id email
      waiting: purchase_orders(filter: { require_my_approval: true }, pageSize: 1) { total_count }
      roles { id name permissions { ${everyLevel("id")} } }
      companies(input: { pageSize: 300, sort: [{ field: NAME, order: ASC }] }) { items { id name status } }
    }
    company { id name calendar { time_zone fiscal_year_start_month } }
    companyPermissions { ${everyLevel("id text")} }
  }`));
}

/**
 * @param {string} email
 * @param {string} password
 */
export async function signIn(email, password) {
  const token = await getToken(email, password);
  const before = credentials();
  remember({ token, email, company: before?.email === email ? before.company : undefined });
}

/** Ends this browser's token, and leaves the member's other devices signed in. */
export async function signOut() {
  actIn({});
  try {
    await request("mutation { revokeCustomerToken(current_only: true) { result } }");
  } catch (error) {
    // A token that has ended, or that cannot be revoked now, is forgotten all the same.
    if (!(error instanceof APIError)) throw error;
  }
  remember(null);
}

/**
 * Remembers the company to act in. Without one it is the member's first.
 * @param {string | undefined} company
 */
export function rememberCompany(company) {
  const current = credentials();
  if (current) remember({ ...current, company });
}
