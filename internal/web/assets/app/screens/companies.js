// The operator's screens for companies and their members.

import { APIError } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { country, t } from "../lib/i18n.js";
import { SEARCH_PAGE, rest, search } from "../lib/rest.js";
import { creatingOnce, requireUnchanged } from "../lib/saving.js";
import { shopSignIn } from "../lib/settings.js";
import { ask } from "../parts/dialog.js";
import { required, searchBox, select, textField } from "../parts/form.js";
import { actionsColumn, back, factCard, heading, table } from "../parts/layout.js";
import { filteredList, pagedList } from "../parts/pagedlist.js";
import { statusBadge } from "../parts/person.js";
import { attempt, done, toast } from "../parts/states.js";
import { creditCard, methodsCard } from "./terms.js";

/** @typedef {{id: number, company_name: string, company_email: string, status: number, super_user_id: number}} Company */

const [PENDING, APPROVED, REJECTED, BLOCKED] = [0, 1, 2, 3];
const statuses = [["warning", t("pending")], ["good", t("approved")], ["bad", t("rejected")], ["bad", t("blocked")]];

/** @param {number} status */
const badge = (status) => h("span", { className: `badge ${statuses[status][0]}` }, statuses[status][1]);

/** @param {Company} company */
function statusButtons(company) {
  const { id, company_name: name, status } = company;
  /** @type {(to: number, action: string) => HTMLElement} */
  const button = (to, action) => h("button", {
    className: to === APPROVED ? "quiet" : "quiet danger",
    onclick: async () => {
      const body = [
        h("p", {}, t("The company becomes {status}, and its administrator is mailed.", { status: statuses[to][1] })),
        status === PENDING && profileCard(company),
      ];
      const run = async () => {
        const now = await rest("GET", `company/${id}`);
        if (now.status !== to) requireUnchanged(company, now, ["status"]);
        await rest("PUT", `company/${id}`, { company: { status: to } });
      };
      if (await ask({ title: name, body, action, danger: to !== APPROVED, run })) done(t("The status is saved."));
    },
  }, action);
  return [status !== APPROVED && button(APPROVED, t("Approve")), status === PENDING && button(REJECTED, t("Reject")), status === APPROVED && button(BLOCKED, t("Block"))];
}

/** The list's address as it was last shown, for the way back. */
let listAddress = "#/companies";

/** @param {Company[]} companies */
function companyTable(companies) {
  const row = (/** @type {Company} */ company) => h("tr", {},
    h("th", { scope: "row" }, h("a", { href: `#/companies/${company.id}` }, company.company_name), h("p", { className: "muted small plain" }, company.company_email)),
    h("td", {}, badge(company.status)), h("td", { className: "actions" }, statusButtons(company)));
  return table(t("Companies"), [t("Company"), t("Status"), actionsColumn()], companies.map(row), "cards");
}

/** @param {URLSearchParams} query */
export async function companiesScreen(query) {
  const filters = { name: query.get("name") ?? "", status: query.get("status") ?? "" };
  const read = (/** @type {number} */ page) => {
    listAddress = location.hash;
    const pattern = `%${filters.name.replace(/[\\%_]/g, "\\$&")}%`;
    // The applications wait for the operator. They have the lowest status, so they come first.
    return search("company", [["company_name", "like", pattern], filters.status !== "" && ["status", "eq", filters.status]], page, "status");
  };
  const { area, filter } = await filteredList(query, {
    read, draw: companyTable, filters, size: SEARCH_PAGE, what: t("Companies"), nothing: t("No company matches."),
  });
  const name = searchBox(t("Search companies"), filters.name, (typed) => filter({ name: typed }), 250);
  const status = select([["", t("Any status")], ...statuses.map(([, label], code) => [String(code), label])], {
    "aria-label": t("Status"), value: filters.status, onchange: () => filter({ status: status.value }),
  });
  return [heading(t("Companies"), "", h("button", { className: "primary", onclick: create }, t("New company"))), h("div", { className: "row filters" }, name, status), area];
}

async function create() {
  const body = [
    textField(t("Name"), "name", "", required), textField(t("Administrator's email"), "email", "", { type: "email", required: true }),
    h("div", { className: "pair" }, textField(t("First name"), "firstname", "", required), textField(t("Last name"), "lastname", "", required)),
  ];
  const countNamesakes = async (/** @type {Record<string, string>} */ { name }) => (await search("company", [["company_name", "eq", name.trim()]])).total_count;
  let warnedOf = "";
  const run = creatingOnce(countNamesakes, async ({ name, ...admin }) => {
    if (name !== warnedOf && await countNamesakes({ name }) > 0) {
      warnedOf = name;
      throw new APIError(t("A company of this name exists. Press the button again to make a second one."), { code: "NAMESAKE" });
    }
    await rest("POST", "company/withAdministrator", { company_name: name, ...admin });
  });
  if (await ask({ title: t("New company"), body, action: t("Create company"), run })) done(t("The company is created."));
}

/**
 * @param {number} id
 * @param {URLSearchParams} query
 */
export async function membersScreen(id, query) {
  /** @type {Company} */
  const company = await rest("GET", `company/${id}`);
  const row = async (/** @type {any} */ { id: member, email, firstname, lastname, extension_attributes: more }) => {
    // A search shows a customer's oldest membership, which may be of another company.
    const memberships = more.company_attributes?.company_id === id ? [more.company_attributes] : await rest("GET", `customers/${member}/companies`);
    const membership = memberships.find((/** @type {any} */ m) => m.company_id === id);
    const resend = async () => {
      await rest("POST", `customers/${member}/companies/${id}/invitation`);
      toast(t("Sent a new link to {email}.", { email }));
    };
    return h("tr", {},
      h("th", { scope: "row" }, `${firstname} ${lastname}`, h("p", { className: "muted small plain" }, email)),
      h("td", { className: "whole" }, statusBadge({ status: membership?.status === 1 ? "ACTIVE" : "INACTIVE", confirmed: membership?.confirmed !== false }),
        member === company.super_user_id && [" ", h("span", { className: "badge" }, t("Administrator"))],
        shopSignIn && !more.external_id && [" ", h("span", { className: "badge warning" }, t("Not linked"))]),
      h("td", { className: "actions" }, h("button", { className: "quiet", "aria-label": t("Resend to {email}", { email }), onclick: attempt(resend) }, t("Resend"))));
  };
  const area = await pagedList(query, {
    read: (page) => search("customers/search", [["company_id", "eq", String(id)]], page),
    draw: async (members) => table(t("People"), [t("Name"), t("Status"), actionsColumn()], await Promise.all(members.map(row)), "cards"),
    size: SEARCH_PAGE, what: t("People"), nothing: t("Nobody matches this search."),
  });
  return [
    back(listAddress, t("Companies")),
    heading(company.company_name, badge(company.status), statusButtons(company), h("button", { onclick: () => addMember(id) }, t("Add member"))),
    profileCard(company),
    h("div", { className: "halves" }, await creditCard(id), methodsCard(company)),
    area,
  ];
}

/** @param {Record<string, any>} company */
function profileCard({ legal_name: legalName, vat_tax_id: vat, street, postcode, city, country_id: code }) {
  const address = [street, postcode, city, country(code)].flat().filter(Boolean).join(", ");
  return factCard(t("Profile"), null, [[t("Legal name"), legalName], [t("VAT or tax id"), vat], [t("Legal address"), address]]);
}

/** @param {number} company */
async function addMember(company) {
  const body = [
    h("p", {}, t("The person needs an account already, and keeps their other companies.")),
    textField(t("Email"), "email", "", { type: "email", required: true }),
  ];
  const run = async (/** @type {Record<string, string>} */ { email }) => {
    const { items: [customer] } = await search("customers/search", [["email", "eq", email]]);
    if (!customer) throw new APIError(t("Nobody has this email."), { code: "REST" });
    await rest("PUT", `customers/${customer.id}/companies/${company}`);
  };
  if (await ask({ title: t("Add member"), body, action: t("Add member"), run })) done(t("The member is added."));
}
