// Accepting an invitation with an account at the shop, which links the two.

import { post, remember, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { shopToken } from "../lib/token.js";
import { explain } from "../parts/errors.js";
import { field, form } from "../parts/form.js";
import { showGate } from "../parts/layout.js";

/** @typedef {{code: string, company_name: string, active: boolean, can_sign_in: boolean}} Offer */

/** @param {Offer} offer */
export const consent = (offer) => t("{company} can then see your details, change your name, and give you roles.", { company: offer.company_name });

/**
 * @param {string} code
 * @returns {Promise<Offer>}
 */
export async function readOffer(code) {
  const { offer } = await send("query($code: String!) { offer: companyInvitationOffer(code: $code) { company_name active can_sign_in } }", { code });
  return { ...offer, code };
}

/**
 * @param {string} code
 * @param {Record<string, string>} [headers]
 */
export function accept(code, headers) {
  const query = 'mutation($code: String!) { acceptCompanyInvitation(input: { code: $code }) { success } }';
  return send(query, { code }, headers);
}

/**
 * @param {string} code
 * @param {string} email
 * @param {string} password
 */
async function join(code, email, password) {
  const token = await shopToken(email, password);
  await accept(code, { Authorization: `Bearer ${token}` });
  remember({ token, email });
  showGate(t("You have joined"), [
    h("p", {}, t("Your account at the shop now belongs to the company.")),
    h("a", { className: "button primary", href: "./" }, t("See your company")),
  ]);
}

/**
 * @param {string} name
 * @param {AutoFill} autocomplete
 */
const input = (name, autocomplete) => h("input", { name, type: name === "password" ? "password" : "text", autocomplete, required: true });

/**
 * @param {Offer} offer
 * @param {string} [notice]
 */
export function showJoin(offer, notice) {
  showGate(t("Accept the invitation"), form(
    ({ email, password }) => join(offer.code, email.trim(), password),
    notice && h("p", { className: "notice" }, notice),
    h("p", {}, t("Sign in with your account at the shop."), " ", consent(offer)),
    field(t("Email"), input("email", "username")),
    field(t("Password"), input("password", "current-password")),
    h("div", { className: "row apart" },
      h("button", { className: "primary" }, t("Sign in and accept")),
      h("button", { type: "button", onclick: () => showSignUp(offer) }, t("I have no account"))),
  ));
}

/** @param {Offer} offer */
function showSignUp(offer) {
  showGate(t("Make an account at the shop"), form(
    async (values) => {
      const email = values.email.trim();
      await post("shop/customers", { ...values, email });
      try {
        await join(offer.code, email, values.password);
      } catch (error) {
        // The shop may want the address confirmed first. Either way the account must not be made twice.
        showJoin(offer, `${t("Your account is made, but you have not joined yet.")} ${explain(error)}`);
      }
    },
    h("p", {}, consent(offer)),
    field(t("First name"), input("firstname", "given-name")),
    field(t("Last name"), input("lastname", "family-name")),
    field(t("Email"), input("email", "username")),
    field(t("Password"), input("password", "new-password")),
    h("div", { className: "row apart" },
      h("button", { className: "primary" }, t("Make account and accept")),
      h("button", { type: "button", onclick: () => showJoin(offer) }, t("I have an account"))),
  ));
}
