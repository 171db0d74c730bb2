// The operator's screens for selling on account.

import { owed } from "../lib/credit.js";
import { h } from "../lib/dom.js";
import { money, t } from "../lib/i18n.js";
import { SEARCH_PAGE, rest, search } from "../lib/rest.js";
import { requireUnchanged, savingChanges } from "../lib/saving.js";
import { ask } from "../parts/dialog.js";
import { required, textField } from "../parts/form.js";
import { factCard, heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { done } from "../parts/states.js";

/** @typedef {{has_limit: boolean, payment_term_days?: number, hold_when_overdue: boolean, overdue: number}} Terms */
/** @typedef {{id: number, credit_limit: number, balance: number, available_limit: number, currency_code: string, exceed_limit: boolean, extension_attributes: Terms}} Credit */

const [ANY_METHOD, LISTED_METHODS] = [1, 2];
const REIMBURSEMENT = 4;
const amountInput = { type: "number", min: 0, max: 100_000_000_000, step: "any", required: true };

/** @param {number} id */
export async function creditCard(id) {
  /** @type {Credit} */
  const credit = await rest("GET", `companyCredits/${id}`);
  const { currency_code: currency, extension_attributes: terms } = credit;
  const actions = h("div", { className: "row" },
    terms.has_limit && h("button", { onclick: () => askForPayment(credit) }, t("Record a payment")),
    h("button", { onclick: () => askForTerms(credit) }, t("Set limit")));
  if (!terms.has_limit) return factCard(t("Credit"), actions, [[t("Credit limit"), t("No limit")]]);
  return factCard(t("Credit"), actions, [
    [t("Credit limit"), money({ value: credit.credit_limit, currency })], [t("Owed"), money(owed({ value: credit.balance, currency }))],
    [t("Available"), money({ value: credit.available_limit, currency })], [t("Overdue"), money({ value: terms.overdue, currency })],
    [t("Days to pay"), terms.payment_term_days?.toString()],
  ]);
}

/** @param {Credit} credit */
async function askForTerms(credit) {
  const { id, credit_limit: limit, currency_code: currency, exceed_limit: mayExceed, extension_attributes: terms } = credit;
  /** @type {(label: string, name: string, checked: boolean) => HTMLElement} */
  const box = (label, name, checked) => h("label", { className: "choice" }, h("input", { type: "checkbox", name, checked }), label);
  const body = [
    h("div", { className: "pair" },
      textField(t("Credit limit"), "limit", terms.has_limit ? String(limit) : "", amountInput),
      textField(t("Currency"), "currency", currency, { ...required, maxLength: 3 })),
    textField(t("Days to pay"), "days", terms.payment_term_days?.toString(), { type: "number", min: 0 }),
    box(t("Orders may exceed the limit"), "exceed", mayExceed),
    box(t("Refuse orders on account while anything is overdue"), "hold", terms.hold_when_overdue),
  ];
  const run = async (/** @type {Record<string, string>} */ typed) => {
    const flat = (/** @type {Credit} */ read) => ({ ...read, ...read.extension_attributes });
    requireUnchanged(flat(credit), flat(await rest("GET", `companyCredits/${id}`)), ["credit_limit", "currency_code", "exceed_limit", "payment_term_days", "hold_when_overdue"]);
    await rest("PUT", `companyCredits/${id}`, {
      creditLimit: {
        credit_limit: Number(typed.limit), currency_code: typed.currency.toUpperCase(), exceed_limit: "exceed" in typed,
        extension_attributes: { payment_term_days: typed.days ? Number(typed.days) : null, hold_when_overdue: "hold" in typed },
      },
    });
  };
  if (await ask({ title: t("Set limit"), body, action: t("Save"), run })) done(t("The setting is saved."));
}

/** @param {Credit} credit */
async function askForPayment({ id, currency_code: currency }) {
  // One key for the dialog, so that trying again after a lost reply records no second payment.
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const body = [textField(`${t("Amount")} (${currency})`, "value", "", amountInput), textField(t("Reference (optional)"), "reference")];
  const run = (/** @type {Record<string, string>} */ { value, reference }) => rest("POST", `companyCredits/${id}/increaseBalance`, {
    value: Number(value), currency, operationType: REIMBURSEMENT, options: { custom_reference_number: reference },
  }, headers);
  if (await ask({ title: t("Record a payment"), body, action: t("Save"), run })) done(t("The payment is recorded."));
}

/** @param {{extension_attributes?: Record<string, any>}} company */
function listedMethods({ extension_attributes: attributes = {} }) {
  /** @type {(kind: string) => string} */
  const listed = (kind) => (Number(attributes[`applicable_${kind}_method`]) === LISTED_METHODS ? String(attributes[`available_${kind}_methods`] ?? "") : "");
  return { payment: listed("payment"), shipping: listed("shipping") };
}

/** @param {{id: number, extension_attributes?: Record<string, any>}} company */
export function methodsCard(company) {
  const [{ id }, before] = [company, listedMethods(company)];
  const edit = async () => {
    const body = [
      h("p", {}, t("List the shop's codes with commas. An empty list allows every method.")),
      textField(t("Payment"), "payment", before.payment), textField(t("Shipping"), "shipping", before.shipping),
    ];
    const run = savingChanges(before, () => rest("GET", `company/${id}`).then(listedMethods), (changes) => {
      const entries = Object.entries(changes).flatMap(([kind, codes]) => [
        [`applicable_${kind}_method`, codes.trim() ? LISTED_METHODS : ANY_METHOD], [`available_${kind}_methods`, codes.replace(/\s/g, "")],
      ]);
      return rest("PUT", `company/${id}`, { company: { extension_attributes: Object.fromEntries(entries) } });
    });
    if (await ask({ title: t("Edit methods"), body, action: t("Save"), run })) done(t("The setting is saved."));
  };
  return factCard(t("Allowed methods"), h("button", { onclick: edit }, t("Edit methods")), [
    [t("Payment"), before.payment || t("Every method")], [t("Shipping"), before.shipping || t("Every method")],
  ]);
}

/** @param {URLSearchParams} query */
export async function overdueScreen(query) {
  const read = async (/** @type {number} */ page) => {
    const credits = await search("companyCredits", [["is_overdue", "eq", "1"]], page);
    if (credits.items.length === 0) return credits;
    const companies = await search("company", [["entity_id", "in", credits.items.map(({ id }) => id).join()]]);
    const names = new Map(companies.items.map(({ id, company_name: name }) => [id, name]));
    return { ...credits, items: credits.items.map((credit) => ({ ...credit, name: names.get(credit.id) })) };
  };
  const row = (/** @type {Credit & {name: string}} */ { id, name, balance, currency_code: currency, extension_attributes: terms }) => h("tr", {},
    h("th", { scope: "row" }, h("a", { href: `#/companies/${id}` }, name)),
    h("td", {}, money({ value: terms.overdue, currency })), h("td", {}, money(owed({ value: balance, currency }))));
  return [heading(t("Overdue"), t("The companies that are late with a payment.")), await pagedList(query, {
    read, size: SEARCH_PAGE, what: t("Companies"), nothing: t("Nobody is late."),
    draw: (credits) => table(t("Companies"), [t("Company"), t("Overdue"), t("Owed")], credits.map(row), "cards"),
  })];
}
