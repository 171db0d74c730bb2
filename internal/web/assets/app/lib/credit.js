// The company's credit, as its members read it.

import { request } from "./api.js";

/** @typedef {import("./purchases.js").Money} Money */
/** @typedef {{has_limit: boolean, credit_limit: Money, outstanding_balance: Money, available_credit: Money, overdue: Money, payment_term_days: number | null, hold_when_overdue: boolean}} Credit */
/** @typedef {{date: string, type: string, amount: Money | null, due_on: string | null, order_number: string | null, custom_reference_number: string | null, balance: {outstanding_balance: Money}}} Entry */

export const LEDGER_PAGE = 20;

const amount = "{ value currency }";

/** @returns {Promise<Credit>} */
export async function readCredit() {
  const { company } = await request(`{ company { credit {
    has_limit payment_term_days hold_when_overdue credit_limit ${amount} outstanding_balance ${amount} available_credit ${amount} overdue ${amount}
  } } }`);
  return company.credit;
}

/**
 * @param {number} page
 * @param {number} size
 * @param {boolean} newestFirst
 * @returns {Promise<{items: Entry[], total_count: number}>}
 */
export async function listEntries(page, size = LEDGER_PAGE, newestFirst = true) {
  const query = `query($page: Int, $size: Int, $newestFirst: Boolean) { company { credit_history(newest_first: $newestFirst, currentPage: $page, pageSize: $size) {
    total_count items { date type due_on order_number custom_reference_number amount ${amount} balance { outstanding_balance ${amount} } }
  } } }`;
  return (await request(query, { page, size, newestFirst })).company.credit_history;
}

/** @returns {Promise<{date: string, outstanding_balance: Money}[]>} */
export async function readDays() {
  return (await request(`{ company { credit_by_day { date outstanding_balance ${amount} } } }`)).company.credit_by_day;
}

/** @param {Money} balance The ledger counts debt as negative. */
export const owed = ({ value, currency }) => ({ value: 0 - value, currency });
