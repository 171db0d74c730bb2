// The company's profile, and the member's own account.

import { credentials, request } from "./api.js";
import { ACCOUNT_VIEW, ADDRESS_VIEW, CONTACTS, signIn } from "./session.js";

/**
 * @typedef {object} Address
 * @property {string[]} street
 * @property {string | null} city
 * @property {string | null} postcode
 * @property {string | null} telephone
 * @property {string | null} country_code
 * @property {{region: string | null} | null} region
 */

/**
 * What the member may not see is absent.
 * @typedef {object} Profile
 * @property {string} name
 * @property {string | null} [legal_name]
 * @property {string | null} [email]
 * @property {string | null} [vat_tax_id]
 * @property {string | null} [reseller_id]
 * @property {Address | null} [legal_address]
 * @property {{firstname: string, lastname: string, email: string}} [company_admin]
 */

/**
 * @param {import("./session.js").Session} session
 * @returns {Promise<Profile>}
 */
export async function readProfile(session) {
  const fields = Object.entries({
    [ACCOUNT_VIEW]: "legal_name email vat_tax_id reseller_id",
    [ADDRESS_VIEW]: "legal_address { street city postcode telephone country_code region { region } }",
    [CONTACTS]: "company_admin { firstname lastname email }",
  }).flatMap(([needs, part]) => (session.may(needs) ? part : []));
  return (await request(`{ company { name ${fields.join(" ")} } }`)).company;
}

/** @param {object} input */
export async function updateCompany(input) {
  await request("mutation($input: CompanyUpdateInput!) { updateCompany(input: $input) { company { id } } }", { input });
}

/** @param {string} id */
export async function handOver(id) {
  await request("mutation($id: ID!) { transferCompanyAdministration(user_id: $id) }", { id });
}

/** @param {Record<string, string>} input */
export async function renameSelf(input) {
  await request("mutation($input: CustomerUpdateInput!) { updateCustomerV2(input: $input) { customer { id } } }", { input });
}

/**
 * A new password ends every token, so this signs in again with it.
 * @param {string} current
 * @param {string} password
 */
export async function changePassword(current, password) {
  const email = credentials()?.email ?? "";
  const query = "mutation($current: String!, $password: String!) { changeCustomerPassword(currentPassword: $current, newPassword: $password) { id } }";
  await request(query, { current, password });
  await signIn(email, password);
}

/** @param {string} id */
export async function chooseCompany(id) {
  await request("mutation($id: ID!) { chooseCompany(id: $id) }", { id });
}

export async function leaveCompany() {
  await request("mutation { leaveCompany }");
}
