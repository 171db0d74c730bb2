// Sends the playground's requests, and keeps the token from a sign-in so that nobody copies it by hand.

const key = "rolebook.playground.token";

/** Says in the header who is signed in. */
export async function showWho() {
  const token = sessionStorage.getItem(key);
  const reply = token ? await post({ query: "{ customer { email } }" }, { Authorization: `Bearer ${token}` }) : null;
  const email = reply?.data?.customer?.email;
  /** @type {HTMLElement} */ (document.getElementById("who")).textContent = email
    ? `Signed in as ${email}. The token goes with every request.`
    : "Not signed in. Run the sign-in example first.";
}

/**
 * @param {{query: string}} params
 * @param {{headers?: Record<string, string>}} [options] An Authorization header given here wins.
 * @returns {Promise<unknown>}
 */
export async function fetcher(params, options) {
  const token = sessionStorage.getItem(key);
  const reply = await post(params, { ...(token && { Authorization: `Bearer ${token}` }), ...options?.headers });
  // The field may have an alias, so look for its shape.
  const issued = Object.values(reply.data ?? {}).find((field) => typeof field?.token === "string");
  if (issued) sessionStorage.setItem(key, issued.token);
  if (issued || reply.errors || params.query.includes("revokeCustomerToken")) await showWho();
  return reply;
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
