// The user operations that the screens use.

import { request } from "./api.js";
import { t } from "./i18n.js";
import { ADMINISTRATOR } from "./session.js";

/**
 * @typedef {object} Person
 * @property {string} id
 * @property {string} structure_id
 * @property {string} email
 * @property {string | null} account_email
 * @property {string} firstname
 * @property {string} lastname
 * @property {string} job_title
 * @property {string} telephone
 * @property {boolean} confirmed
 * @property {{name: string} | null} team
 * @property {"ACTIVE" | "INACTIVE"} status
 * @property {{id: string, name: string}[]} roles
 */

/** @typedef {{resource: string, allowed: boolean, reason: string, granted_by: string[]}} Check */

export const PEOPLE_PAGE = 25;

const fields = "id structure_id email account_email firstname lastname job_title telephone status confirmed team { name } roles { id name }";

/** The filter for each status that the page shows. @type {Record<string, object>} */
const statuses = { ACTIVE: { status: "ACTIVE", confirmed: true }, INVITED: { status: "ACTIVE", confirmed: false }, INACTIVE: { status: "INACTIVE" } };

/** @param {{firstname: string, lastname: string}} person */
export function fullName(person) {
  return `${person.firstname} ${person.lastname}`;
}

/** @param {{id: string, name: string}} role */
export function roleName(role) {
  return role.id === ADMINISTRATOR ? t("Company Administrator") : role.name;
}

/**
 * @param {{search?: string, status?: string, role?: string, team?: string, sort?: string, page?: number, size?: number}} which
 * @returns {Promise<{items: Person[], total_count: number}>}
 */
export async function listPeople({ search, status, role, team, sort, page = 1, size = PEOPLE_PAGE }) {
  const data = await request(
    `query($search: String, $filter: CompanyUsersFilterInput, $sort: CompanyUsersSortField, $page: Int, $size: Int) {
      company { users(search: $search, filter: $filter, sort_by: $sort, currentPage: $page, pageSize: $size) { total_count items { ${fields} } } }
    }`,
    { search, filter: { ...statuses[status ?? ""], role_id: role, team_id: team }, sort: sort || undefined, page, size },
  );
  return data.company.users;
}

/**
 * @param {string | null} id Null is the signed-in member, who needs no permission to see themselves.
 * @returns {Promise<Person>}
 */
export async function readPerson(id) {
  if (id === null) return (await request(`{ customer { ${fields} } }`)).customer;
  return (await request(`query($id: ID!) { company { user(id: $id) { ${fields} } } }`, { id })).company.user;
}

/**
 * @param {string} id
 * @param {string[]} resources
 * @returns {Promise<Check[]>}
 */
export async function checkPerson(id, resources) {
  const data = await request(
    "query($id: ID, $resources: [ID!]!) { checkCompanyPermissions(user_id: $id, resources: $resources) { resource allowed reason granted_by } }",
    { id, resources },
  );
  return data.checkCompanyPermissions;
}

/** @param {Record<string, string>} input */
export async function addPerson(input) {
  await request("mutation($input: CompanyUserCreateInput!) { createCompanyUser(input: $input) { user { id } } }", {
    input: { ...input, status: "ACTIVE" },
  });
}

/** @param {{id: string, role_ids?: string[], [field: string]: unknown}} input */
export async function updatePerson(input) {
  await request("mutation($input: CompanyUserUpdateInput!) { updateCompanyUser(input: $input) { user { id } } }", { input });
}

/** @param {string} id */
export async function removePerson(id) {
  await request("mutation($id: ID!) { deleteCompanyUserV2(id: $id) { success } }", { id });
}

/**
 * @typedef {object} Invitation
 * @property {string} id
 * @property {string} email
 * @property {{id: string, name: string}[]} roles
 * @property {string} invited_by
 * @property {string} expires_at
 * @property {"QUEUED" | "SENT" | "FAILED"} mail
 */

/**
 * @param {number} page
 * @returns {Promise<{items: Invitation[], total_count: number}>}
 */
export async function listInvitations(page) {
  const data = await request(
    `query($page: Int) {
      companyInvitations(currentPage: $page, pageSize: ${PEOPLE_PAGE}) { total_count items { id email roles { id name } invited_by expires_at mail } }
    }`,
    { page },
  );
  return data.companyInvitations;
}

/** @param {string} id */
export async function resendInvitation(id) {
  await request("mutation($id: ID!) { resendCompanyInvitation(id: $id) }", { id });
}

/** @param {string} id */
export async function cancelInvitation(id) {
  await request("mutation($id: ID!) { cancelCompanyInvitation(id: $id) }", { id });
}
