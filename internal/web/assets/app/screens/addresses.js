import { updateCompany } from "../lib/account.js";
import { readAll, request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { country, t } from "../lib/i18n.js";
import { creatingOnce, requireUnchanged } from "../lib/saving.js";
import { ADDRESS_EDIT } from "../lib/session.js";
import { placeFields, placeInput } from "../parts/address.js";
import { ask } from "../parts/dialog.js";
import { field, required, select, textField } from "../parts/form.js";
import { actionsColumn, heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { attempt, done } from "../parts/states.js";

/** @typedef {Record<string, any>} Address */

const PAGE = 20;

/** @type {Record<string, string>} */
const types = { SHIPPING: t("Ship to"), BILLING: t("Bill to") };

/**
 * Reads every field that an update replaces.
 * @param {number} page
 * @param {number} size
 * @returns {Promise<{items: Address[], total_count: number}>}
 */
async function listAddresses(page, size = PAGE) {
  const query = `query($page: Int) { company { addresses(currentPage: $page, pageSize: ${size}) { total_count items {
    id address_type is_default nickname prefix firstname middlename lastname suffix company street city postcode country_code telephone fax vat_id
    region { region region_code region_id }
  } } } }`;
  return (await request(query, { page })).company.addresses;
}

/** @type {import("../main.js").Screen} */
export async function addressesScreen(session, { query }) {
  const mayEdit = session.may(ADDRESS_EDIT);
  const columns = [t("Address"), t("Use"), ...(mayEdit ? [actionsColumn()] : [])];
  const [{ company }, book] = await Promise.all([
    request("{ company { config { anywhere: address_book_custom_shipping_address_enabled } } }"),
    pagedList(query, {
      read: listAddresses, size: PAGE, what: t("Addresses"), nothing: t("There are no addresses yet."),
      draw: (addresses) => table(t("Addresses"), columns, addresses.map((address) => row(address, mayEdit)), "cards"),
    }),
  ]);
  const { anywhere } = company.config;
  const toggle = () => updateCompany({ custom_shipping_address_allowed: !anywhere }).then(() => done(t("The setting is saved.")));
  return [
    heading(t("Addresses"), t("Buyers find these addresses at checkout."),
      mayEdit && h("button", { className: "primary", onclick: attempt(() => edit(null)) }, t("New address"))),
    h("div", { className: "card row apart" },
      h("p", {}, anywhere ? t("Buyers may also have orders delivered elsewhere.") : t("Orders are delivered only to these addresses.")),
      mayEdit && h("button", { onclick: attempt(toggle) }, anywhere ? t("Deliver only to these") : t("Allow any address"))),
    book,
  ];
}

/**
 * @param {Address} address
 * @param {boolean} mayEdit
 */
function row(address, mayEdit) {
  const { id, nickname, firstname, lastname, street, postcode, city } = address;
  const name = nickname || `${firstname} ${lastname}`;
  const makeDefault = async () => {
    await request("mutation($id: ID!) { setDefaultCompanyAddress(id: $id) { id } }", { id });
    done(t("Saved the address."));
  };
  const remove = async () => {
    const question = { title: t("Delete {name}?", { name }), body: t("Orders that were placed keep their address."), action: t("Delete"), danger: true };
    const run = () => request("mutation($id: ID!) { deleteCompanyAddress(id: $id) }", { id });
    if (await ask({ ...question, run })) done(t("The address is deleted."));
  };
  return h("tr", {},
    h("th", { scope: "row" }, name, h("p", { className: "muted small plain" }, [...street, `${postcode ?? ""} ${city}`, country(address.country_code)].join(", "))),
    h("td", {}, types[address.address_type], " ", address.is_default && h("span", { className: "badge good" }, t("Default"))),
    mayEdit && h("td", { className: "actions" },
      !address.is_default && h("button", { className: "quiet", onclick: attempt(makeDefault) }, t("Make default")),
      h("button", { className: "quiet", onclick: attempt(() => edit(address)) }, t("Edit")),
      h("button", { className: "quiet danger", onclick: remove }, t("Delete"))));
}

/** @param {Address | null} address */
async function edit(address) {
  const { id, is_default: _, ...kept } = address ?? {};
  const body = [
    h("div", { className: "pair" },
      textField(t("Label (optional)"), "nickname", kept.nickname),
      field(t("Use"), select(Object.entries(types), { name: "address_type", value: kept.address_type ?? "SHIPPING", disabled: Boolean(id) }))),
    h("div", { className: "pair" }, textField(t("First name"), "firstname", kept.firstname, required), textField(t("Last name"), "lastname", kept.lastname, required)),
    textField(t("Company"), "company", kept.company),
    await placeFields(kept),
    textField(t("Telephone"), "telephone", kept.telephone),
  ];
  /** @type {(values: Record<string, string>) => Promise<unknown>} */
  const create = (values) => request("mutation($input: CompanyAddressInput!) { createCompanyAddress(input: $input) { id } }", { input: placeInput(values, {}) });
  const update = async (/** @type {Record<string, string>} */ values) => {
    requireUnchanged(kept, (await readAll(listAddresses)).find((other) => other.id === id) ?? {});
    const input = { ...kept, ...placeInput(values, kept) };
    await request("mutation($id: ID!, $input: CompanyAddressInput!) { updateCompanyAddress(id: $id, input: $input) { id } }", { id, input });
  };
  const countAlike = async (/** @type {Record<string, string>} */ { nickname, lastname, city }) => (await readAll(listAddresses))
    .filter((other) => (other.nickname ?? "") === nickname.trim() && other.lastname === lastname.trim() && other.city === city.trim()).length;
  const run = id ? update : creatingOnce(countAlike, create);
  if (await ask({ title: id ? t("Edit address") : t("New address"), body, action: t("Save"), run })) done(t("Saved the address."));
}
