// The REST client of the operator's page. Its token lasts as long as the tab.

import { APIError } from "./api.js";
import { language, t } from "./i18n.js";

const key = "rolebook.operator";

export const hasToken = () => sessionStorage.getItem(key) !== null;

/** @param {string | null} token */
export function keepToken(token) {
  if (token) sessionStorage.setItem(key, token);
  else sessionStorage.removeItem(key);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @param {Record<string, string>} [more] Further headers.
 * @returns {Promise<any>}
 */
export async function rest(method, path, body, more) {
  let response, reply;
  try {
    const headers = { Authorization: `Bearer ${sessionStorage.getItem(key)}`, "Content-Type": "application/json", "X-Locale": language, ...more };
    response = await fetch(`rest/V1/${path}`, { method, headers, body: JSON.stringify(body) });
    reply = await response.json();
  } catch {
    throw new APIError(t("The server does not answer. Check your connection and try again."), { code: "NO_ANSWER" });
  }
  if (response.ok) return reply;
  if (response.status === 401) throw new APIError(t("This is no valid integration token for all companies."), { code: "REST" });
  // Magento's errors keep their values apart from the text, as %name.
  const message = reply.message.replace(/%(\w+)/g, (/** @type {string} */ all, /** @type {string} */ name) => reply.parameters?.[name] ?? all);
  throw new APIError(message, { ...reply.parameters, code: response.headers.get("X-Error-Code") ?? "REST" });
}

export const SEARCH_PAGE = 50;

/**
 * @param {string} path
 * @param {(string[] | false)[]} filters Each is a field, a condition and a value.
 * @param {number} page
 * @param {string} [sortedBy] A field, in rising order.
 * @returns {Promise<{items: any[], total_count: number}>}
 */
export function search(path, filters, page = 1, sortedBy) {
  const query = new URLSearchParams({ "searchCriteria[pageSize]": String(SEARCH_PAGE), "searchCriteria[currentPage]": String(page) });
  filters.filter((filter) => filter !== false).forEach((filter, group) => {
    ["field", "conditionType", "value"].forEach((part, i) => query.set(`searchCriteria[filterGroups][${group}][filters][0][${part}]`, filter[i]));
  });
  if (sortedBy) {
    query.set("searchCriteria[sortOrders][0][field]", sortedBy);
    query.set("searchCriteria[sortOrders][0][direction]", "ASC");
  }
  return rest("GET", `${path}?${query}`);
}
