// Getting a token for an email and a password, from the shop or from Rolebook.

import { APIError, post, send } from "./api.js";
import { t } from "./i18n.js";
import { passwords, shopSignIn } from "./settings.js";

/**
 * @param {string} email
 * @param {string} password
 * @returns {Promise<string>}
 */
export async function shopToken(email, password) {
  return (await post("shop/token", { email, password })).token;
}

/**
 * @param {string} email
 * @param {string} password
 * @returns {Promise<string>}
 */
async function ownToken(email, password) {
  const data = await send(
    "mutation($email: String!, $password: String!) { generateCustomerToken(email: $email, password: $password) { token } }",
    { email, password },
  );
  return data.generateCustomerToken.token;
}

/**
 * @param {string} email
 * @param {string} password
 */
async function linkedShopToken(email, password) {
  const token = await shopToken(email, password);
  try {
    await send("{ customer { id } }", {}, { Authorization: `Bearer ${token}` });
  } catch (error) {
    if (!(error instanceof APIError && error.code.startsWith("TOKEN_"))) throw error;
    throw new APIError(error.code === "TOKEN_INVALID"
      ? t("Your account at the shop is not linked to a company. Open the link in your invitation first.")
      : t("Your company account is not active. Ask your company's administrator."), { code: "NOT_LINKED" });
  }
  return token;
}

/**
 * Where both kinds of password work, the shop's is tried first.
 * @param {string} email
 * @param {string} password
 */
export async function getToken(email, password) {
  if (!shopSignIn) return ownToken(email, password);
  try {
    return await linkedShopToken(email, password);
  } catch (error) {
    if (!passwords) throw error;
    return ownToken(email, password).catch(() => Promise.reject(error));
  }
}
