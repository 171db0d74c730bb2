// Sends the playground's requests, and keeps the token from a sign-in so that nobody copies it by hand.

import { demo } from "../app/lib/settings.js";
import { examples } from "./examples.js";

const key = "rolebook.playground.token";

export const isSignedIn = () => sessionStorage.getItem(key) !== null;

/** Says in the header who is signed in. */
export async function showWho() {
  const token = sessionStorage.getItem(key);
  const reply = token ? await post({ query: "{ customer { email } }" }, { Authorization: `Bearer ${token}` }) : null;
  const email = reply?.data?.customer?.email;
  /** @type {HTMLElement} */ (document.getElementById("who")).textContent = email
    ? `Signed in as ${email}. The token goes with every request.`
    : `Not signed in. Run ${demo.password ? "any example" : "the sign-in example first"}.`;
  if (token && !email) sessionStorage.removeItem(key);
}

/** @typedef {{query: string, variables?: Record<string, unknown>}} Params */

/**
 * @param {Params} params
 * @param {{headers?: Record<string, string>}} [options] An Authorization header given here wins.
 * @returns {Promise<any>}
 */
export async function fetcher(params, options) {
  if (demo.password && !isSignedIn() && examples.slice(1).some(({ query }) => query === params.query)) await fetcher({ query: examples[0].query });
  const token = sessionStorage.getItem(key);
  const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...options?.headers };
  const reply = await post(await withRoles(params, headers), headers);
  // The field may have an alias, so look for its shape.
  const issued = Object.values(reply.data ?? {}).find((field) => typeof field?.token === "string");
  if (issued) sessionStorage.setItem(key, issued.token);
  if (issued || reply.errors || params.query.includes("revokeCustomerToken")) await showWho();
  return reply;
}

/**
 * Fills in the examples' placeholders, so that each works whatever has run before.
 * @param {Params} params
 * @param {Record<string, string>} headers
 * @returns {Promise<Params>}
 */
async function withRoles(params, headers) {
  const variables = Object.entries(params.variables ?? {});
  if (!variables.some(([, value]) => value === "{{free name}}" || value === "{{example role}}")) return params;
  /** @type {{id: string, name: string}[]} */
  const roles = (await post({ query: "{ companyRoles(pageSize: 300) { items { id name } } }" }, headers)).data?.companyRoles?.items ?? [];
  let name = "Junior Buyer";
  for (let n = 2; roles.some((role) => role.name.toLowerCase() === name.toLowerCase()); n++) name = `Junior Buyer ${n}`;
  let id = roles.find((role) => role.name === "Playground")?.id;
  if (!id && variables.some(([, value]) => value === "{{example role}}")) {
    const query = 'mutation { createCompanyRole(input: { name: "Playground", permissions: [] }) { role { id } } }';
    id = (await post({ query }, headers)).data?.createCompanyRole?.role.id;
  }
  const values = new Map([["{{free name}}", name], ["{{example role}}", id]]);
  return { ...params, variables: Object.fromEntries(variables.map(([variable, value]) => [variable, values.get(/** @type {string} */ (value)) ?? value])) };
}

/**
 * @param {object} params
 * @param {Record<string, string>} extra
 * @returns {Promise<{data?: Record<string, any>, errors?: {message: string}[]}>}
 */
async function post(params, extra) {
  const headers = new Headers({ "Content-Type": "application/json" });
  for (const [name, value] of Object.entries(extra)) headers.set(name, value);
  try {
    const response = await fetch("graphql", { method: "POST", headers, body: JSON.stringify(params) });
    return await response.json();
  } catch {
    return { errors: [{ message: "Rolebook does not answer. Is it still running?" }] };
  }
}
