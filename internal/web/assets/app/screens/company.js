import { handOver, listCountries, readProfile, updateCompany } from "../lib/account.js";
import { h } from "../lib/dom.js";
import { compare, country, t } from "../lib/i18n.js";
import { fullName } from "../lib/people.js";
import { assignableRoles, listRoles, makeDefault } from "../lib/roles.js";
import { ACCOUNT_EDIT, ACCOUNT_VIEW, ADDRESS_EDIT, ADDRESS_VIEW, ROLES_EDIT, ROLES_VIEW } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { changed, field, required, select, textField } from "../parts/form.js";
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
    session.may(ACCOUNT_VIEW) && factCard(t("Profile"), button(session.may(ACCOUNT_EDIT), t("Edit profile"), () => askForProfile(profile)), [
      [t("Company name"), profile.name], [t("Legal name"), profile.legal_name], [t("Email"), profile.email],
      [t("VAT or tax id"), profile.vat_tax_id], [t("Reseller id"), profile.reseller_id],
    ]),
    session.may(ADDRESS_VIEW) && factCard(t("Legal address"), button(session.may(ADDRESS_EDIT), t("Edit address"), () => askForAddress(address)), [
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

/** @param {Profile} profile */
async function askForProfile(profile) {
  const before = { ...profile, company_name: profile.name, company_email: profile.email };
  const body = [
    textField(t("Company name"), "company_name", profile.name, required),
    textField(t("Legal name"), "legal_name", profile.legal_name),
    textField(t("Email"), "company_email", profile.email, { ...required, inputMode: "email" }),
    h("div", { className: "pair" }, textField(t("VAT or tax id"), "vat_tax_id", profile.vat_tax_id), textField(t("Reseller id"), "reseller_id", profile.reseller_id)),
  ];
  if (await ask({ title: t("Edit profile"), body, action: t("Save"), run: (values) => updateCompany(changed(values, before)) })) done(t("Saved the profile."));
}

/** @param {Profile["legal_address"]} address */
async function askForAddress(address) {
  const countries = (await listCountries()).map((code) => [code, country(code)]).sort((a, b) => compare(a[1], b[1]));
  const [first, second, ...further] = address?.street ?? [];
  const body = [
    textField(t("Street"), "first", first, required),
    textField(t("Second line (optional)"), "second", second),
    h("div", { className: "pair" }, textField(t("Postcode"), "postcode", address?.postcode), textField(t("City"), "city", address?.city, required)),
    h("div", { className: "pair" },
      textField(t("Region (optional)"), "region", address?.region?.region),
      field(t("Country"), select([["", ""], ...countries], { name: "country_id", value: address?.country_code ?? "", required: true }))),
    textField(t("Telephone"), "telephone", address?.telephone, required),
  ];
  const run = (/** @type {Record<string, string>} */ { first: line, second: nextLine, region, ...rest }) => updateCompany({
    // A region replaces its code and id too, so it is sent only if it has changed.
    legal_address: { ...rest, street: [line, nextLine, ...further], region: region === (address?.region?.region ?? "") ? undefined : { region } },
  });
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
    done(t("You have handed over the administration."));
  }
}
