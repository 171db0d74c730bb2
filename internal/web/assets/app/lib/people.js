// The user operations that the screens use.

import { request } from "./api.js";

/**
 * @typedef {object} Person
 * @property {string} id
 * @property {string} email
 * @property {string} firstname
 * @property {string} lastname
 * @property {string} job_title
 * @property {"ACTIVE" | "INACTIVE"} status
 * @property {{id: string, name: string}[]} roles
 */

/** @typedef {{resource: string, allowed: boolean, reason: string, granted_by: string[]}} Check */

export const PEOPLE_PAGE = 25;

const fields = "id email firstname lastname job_title status roles { id name }";

/** @param {Person} person */
export function fullName(person) {
  return `${person.firstname} ${person.lastname}`;
}

/**
 * @param {{search: string, status: string, page: number}} which
 * @returns {Promise<{items: Person[], total_count: number}>}
 */
export async function listPeople({ search, status, page }) {
  const data = await request(
    `query($search: String, $status: CompanyUserStatusEnum, $page: Int) {
      company {
        users(search: $search, filter: { status: $status }, currentPage: $page, pageSize: ${PEOPLE_PAGE}) { total_count items { ${fields} } }
      }
    }`,
    { search, status: status || null, page },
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

/** @param {{id: string, status?: string, role_ids?: string[]}} input */
export async function updatePerson(input) {
  await request("mutation($input: CompanyUserUpdateInput!) { updateCompanyUser(input: $input) { user { id } } }", { input });
}

/** @param {string} id */
export async function removePerson(id) {
  await request("mutation($id: ID!) { deleteCompanyUserV2(id: $id) { success } }", { id });
}
