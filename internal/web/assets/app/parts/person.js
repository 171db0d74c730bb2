// How a member's state is shown, on every screen alike.

import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { shopSignIn } from "../lib/settings.js";

/** @param {{status: string, confirmed: boolean}} person */
export function statusBadge(person) {
  if (person.status !== "ACTIVE") return h("span", { className: "badge" }, t("Inactive"));
  return person.confirmed ? h("span", { className: "badge good" }, t("Active")) : h("span", { className: "badge warning" }, t("Invited"));
}

/**
 * Points out a member whose role may not bind the account with which they shop.
 * @param {import("../lib/people.js").Person} person
 */
export function accountBadge({ email, account_email: account, confirmed }) {
  if (!shopSignIn || !confirmed || account?.toLowerCase() === email.toLowerCase()) return null;
  return h("span", { className: "badge warning" }, account ? t("Shops as {email}", { email: account }) : t("No shop account seen yet"));
}
