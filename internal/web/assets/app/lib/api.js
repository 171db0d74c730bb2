// The GraphQL client: one function that sends a request, and the token and company that go with it.

import { language, t } from "./i18n.js";

/** A refusal by the server, or no answer from it. */
export class APIError extends Error {
  /**
   * @param {string} message
   * @param {{code: string, resources?: string[], request_id?: string, in_this_company?: boolean, forbidden_move?: boolean}} extensions
   */
  constructor(message, extensions) {
    super(message);
    this.code = extensions.code;
    this.resources = extensions.resources ?? [];
    this.inThisCompany = extensions.in_this_company ?? false;
    this.forbiddenMove = extensions.forbidden_move ?? false;
    this.requestID = extensions.request_id;
  }
}

/** @typedef {{token: string, email: string, company?: string}} Credentials */

const key = "rolebook.credentials";

/** @returns {Credentials | null} */
export function credentials() {
  return JSON.parse(localStorage.getItem(key) ?? "null");
}

/** @param {Credentials | null} value */
export function remember(value) {
  if (value) localStorage.setItem(key, JSON.stringify(value));
  else localStorage.removeItem(key);
}

/** @type {{account?: string, company?: string, renew?: () => Promise<void>}} */
const page = {};

/**
 * Fixes the account and company for this tab's requests, and says how to get a new token once one has ended.
 * @param {typeof page} settings
 */
export function actIn(settings) {
  Object.assign(page, { account: undefined, company: undefined, renew: undefined }, settings);
}

/** Another tab may have signed in as someone else, whose token this one must not use. */
function ownToken() {
  const { token, email } = credentials() ?? {};
  return email === (page.account ?? email) ? token : undefined;
}

/**
 * Sends a request as the signed-in customer. If their token has ended, it
 * waits for a new sign-in and sends the request again, so that no edit is lost.
 * @param {string} query
 * @param {object} [variables]
 * @returns {Promise<any>}
 */
export async function request(query, variables) {
  for (;;) {
    const token = ownToken();
    try {
      return await send(query, variables, { Authorization: `Bearer ${token ?? ""}`, "X-Adobe-Company": page.company ?? "" });
    } catch (error) {
      if (!(error instanceof APIError && error.code.startsWith("TOKEN_") && page.renew)) throw error;
      // Another request, or another tab, may have renewed it meanwhile.
      if (ownToken() === token || !ownToken()) await page.renew();
    }
  }
}

/**
 * Sends a request as it is, and throws its first error.
 * @param {string} query
 * @param {object} [variables]
 * @param {Record<string, string>} [headers]
 * @returns {Promise<any>}
 */
export function send(query, variables, headers) {
  return post("graphql", { query, variables }, headers);
}

/**
 * Reads every page of a list.
 * @template Item
 * @param {(page: number, size: number) => Promise<{items: Item[], total_count: number}>} read
 * @param {number} size By default, the largest page that the server gives.
 */
export async function readAll(read, size = 300) {
  const items = [];
  for (let page = 1, total = 1; (page - 1) * size < total; page++) {
    const list = await read(page, size);
    items.push(...list.items);
    total = list.total_count;
  }
  return items;
}

/**
 * Posts to a route that answers in the shape of a GraphQL reply, and throws its first error.
 * @param {string} path
 * @param {object} body
 * @param {Record<string, string>} [headers]
 * @returns {Promise<any>}
 */
export async function post(path, body, headers) {
  let reply;
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-Locale": language, ...headers },
      body: JSON.stringify(body),
    });
    reply = await response.json();
  } catch {
    throw new APIError(t("The server does not answer. Check your connection and try again."), { code: "NO_ANSWER" });
  }
  if (reply.errors) throw new APIError(reply.errors[0].message, reply.errors[0].extensions);
  return reply.data;
}
