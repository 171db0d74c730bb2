import { handOver, readProfile, updateCompany } from "../lib/account.js";
import { h } from "../lib/dom.js";
import { country, t } from "../lib/i18n.js";
import { fullName } from "../lib/people.js";
import { assignableRoles, listRoles, makeDefault } from "../lib/roles.js";
import { requireUnchanged, savingChanges } from "../lib/saving.js";
import { ACCOUNT_EDIT, ACCOUNT_VIEW, ADDRESS_EDIT, ADDRESS_VIEW, ROLES_EDIT, ROLES_VIEW } from "../lib/session.js";
import { placeFields, placeInput } from "../parts/address.js";
import { ask } from "../parts/dialog.js";
import { field, required, select, textField } from "../parts/form.js";
import { factCard, heading } from "../parts/layout.js";
import { personPicker, picked } from "../parts/picker.js";
import { attempt, done } from "../parts/states.js";

/** @typedef {import("../lib/account.js").Profile} Profile */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function companyScreen(session) {
  const [profile, roles] = await Promise.all([readProfile(session), session.may(ROLES_VIEW) ? listRoles() : []]);
  const { legal_address: address, company_admin: admin } = profile;
  const usual = roles.find((role) => role.is_default);
  /** @type {(allowed: boolean, label: string, run: () => Promise<unknown>) => import("../lib/dom.js").Child} */
  const button = (allowed, label, run) => allowed && h("button", { onclick: attempt(run) }, label);
  const cards = [
    session.may(ACCOUNT_VIEW) && factCard(t("Profile"), button(session.may(ACCOUNT_EDIT), t("Edit profile"), () => askForProfile(session, profile)), [
      [t("Company name"), profile.name], [t("Legal name"), profile.legal_name], [t("Email"), profile.email],
      [t("VAT or tax id"), profile.vat_tax_id], [t("Reseller id"), profile.reseller_id],
    ]),
    session.may(ADDRESS_VIEW) && factCard(t("Legal address"), button(session.may(ADDRESS_EDIT), t("Edit address"), () => askForAddress(session, profile)), [
      [t("Street"), address?.street.join(", ")], [t("Postcode"), address?.postcode], [t("City"), address?.city], [t("Region"), address?.region?.region],
      [t("Country"), address?.country_code && country(address.country_code)], [t("Telephone"), address?.telephone],
    ]),
    usual && factCard(t("Default role"), button(session.may(ROLES_EDIT), t("Choose default role"), () => askForDefault(session, usual.id)), [
      [t("New members get this role when nobody chooses one"), usual.name],
    ]),
    admin && factCard(t("Administrator"), button(session.isAdministrator, t("Hand over"), () => askToHandOver(session, usual?.name ?? "")), [
      [t("Name"), fullName(admin)], [t("Email"), admin.email],
    ]),
  ];
  return [
    heading(profile.name, t("Your company's account with the shop.")),
    session.company.status === "BLOCKED" && h("p", { className: "notice warning" }, t("The shop has blocked this company, so nobody can order.")),
    cards,
  ];
}

/**
 * @param {Session} session
 * @param {Profile} profile
 */
async function askForProfile(session, profile) {
  const asInput = (/** @type {Profile} */ read) => ({ ...read, company_name: read.name, company_email: read.email });
  const run = savingChanges(asInput(profile), () => readProfile(session).then(asInput), updateCompany);
  const body = [
    textField(t("Company name"), "company_name", profile.name, required),
    textField(t("Legal name"), "legal_name", profile.legal_name),
    textField(t("Email"), "company_email", profile.email, { ...required, inputMode: "email" }),
    h("div", { className: "pair" }, textField(t("VAT or tax id"), "vat_tax_id", profile.vat_tax_id), textField(t("Reseller id"), "reseller_id", profile.reseller_id)),
  ];
  if (await ask({ title: t("Edit profile"), body, action: t("Save"), run })) done(t("Saved the profile."));
}

/**
 * @param {Session} session
 * @param {Profile} profile
 */
async function askForAddress(session, profile) {
  const address = profile.legal_address;
  const body = [await placeFields(address ?? {}), textField(t("Telephone"), "telephone", address?.telephone, required)];
  const run = async (/** @type {Record<string, string>} */ values) => {
    requireUnchanged(profile, await readProfile(session), ["legal_address"]);
    const { country_code: code, ...input } = placeInput(values, address ?? {});
    await updateCompany({ legal_address: { ...input, country_id: code } });
  };
  if (await ask({ title: t("Edit address"), body, action: t("Save"), run })) done(t("Saved the address."));
}

/**
 * @param {Session} session
 * @param {string} current
 */
async function askForDefault(session, current) {
  const options = (await assignableRoles(session)).map(({ id, name }) => [id, name]);
  const body = field(t("Role"), select(options, { name: "id", value: current, required: true }), t("Nobody's present roles change."));
  if (await ask({ title: t("Choose default role"), body, action: t("Save"), run: ({ id }) => makeDefault(id) })) done(t("Saved the default role."));
}

/**
 * @param {Session} session
 * @param {string} role The default one.
 */
async function askToHandOver(session, role) {
  const body = [
    h("p", { className: "notice warning" }, t("They get every permission, and you get the role “{role}”. Only they or the shop can undo this.", { role })),
    await personPicker(t("The new administrator"), (person) => person.status === "ACTIVE" && person.confirmed && person.id !== session.me.id),
  ];
  if (await ask({ title: t("Hand over the administration"), body, action: t("Hand over"), danger: true, run: (values) => handOver(picked(values)) })) {
    done(t("You have handed over the administration."), "#/me");
  }
}
