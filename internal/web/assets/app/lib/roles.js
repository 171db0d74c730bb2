// The role operations that the screens use.

import { readAll, request } from "./api.js";
import { compare, t } from "./i18n.js";
import { ROLES_VIEW } from "./session.js";
import { everyLevel, idsIn } from "./tree.js";

/** @typedef {{id: string, name: string, description: string | null, users_count: number, is_default: boolean, version: number}} Role */
/** @typedef {Role & {grants: Set<string>}} WholeRole */

const summary = "id name description users_count is_default version";
const whole = `${summary} permissions { ${everyLevel("id")} }`;

/**
 * @param {any} role
 * @returns {WholeRole}
 */
function withGrants(role) {
  return { ...role, grants: new Set(idsIn(role.permissions)) };
}

/**
 * @param {{name: string}} role
 * @param {string} search
 */
export function nameHas(role, search) {
  const plain = (/** @type {string} */ text) => text.normalize("NFD").replace(/\p{Mn}/gu, "").toLowerCase();
  return plain(role.name).includes(plain(search));
}

/**
 * Lists all roles by name, without their permissions.
 * @returns {Promise<Role[]>}
 */
export async function listRoles() {
  const query = `query($page: Int, $size: Int) { companyRoles(currentPage: $page, pageSize: $size) { total_count items { ${summary} } } }`;
  const roles = await readAll(async (page, size) => (await request(query, { page, size })).companyRoles);
  return roles.sort((a, b) => compare(a.name, b.name));
}

/**
 * Reads some roles with their permissions, in as few requests as the limit on fields allows.
 * @param {string[]} ids
 * @returns {Promise<WholeRole[]>}
 */
export async function readRoles(ids) {
  const [now, later] = [ids.slice(0, 40), ids.slice(40)];
  if (now.length === 0) return [];
  const data = await request(
    `query(${now.map((_, i) => `$r${i}: ID!`)}) { ${now.map((_, i) => `r${i}: companyRole(id: $r${i}) { ...Whole }`)} }
    fragment Whole on CompanyRole { ${whole} }`,
    Object.fromEntries(now.map((id, i) => [`r${i}`, id])),
  );
  return [...Object.values(data).map(withGrants), ...(await readRoles(later))];
}

/**
 * @param {{name: string, description: string}} texts
 * @param {Set<string>} grants
 */
export async function createRole(texts, grants) {
  await request("mutation($input: CompanyRoleCreateInput!) { createCompanyRole(input: $input) { role { id } } }", {
    input: { ...texts, permissions: [...grants] },
  });
}

/**
 * Saves a role, unless someone has changed it since it was read.
 * @param {Role} role
 * @param {{name: string, description: string}} texts
 * @param {Set<string>} grants
 */
export async function updateRole(role, texts, grants) {
  await request("mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id } } }", {
    input: { id: role.id, expected_version: role.version, ...texts, permissions: [...grants] },
  });
}

/** @param {string} id */
export async function deleteRole(id) {
  await request("mutation($id: ID!) { deleteCompanyRole(id: $id) { success } }", { id });
}

/**
 * @param {string} id
 * @param {number} version
 * @param {number} expected The version that the member has seen, or 0 for a deleted role.
 */
export async function restoreRole(id, version, expected) {
  const query = "mutation($id: ID!, $version: Int!, $expected: Int) { restoreCompanyRole(id: $id, version: $version, expected_version: $expected) { role { id } } }";
  await request(query, { id, version, expected });
}

/** @param {string} id */
export async function makeDefault(id) {
  await request("mutation($id: ID!) { setDefaultCompanyRole(id: $id) { role { id } } }", { id });
}

/**
 * @param {string} id
 * @param {number} version
 * @returns {Promise<{name: string, description: string, permissions: string[]}>}
 */
export async function readVersion(id, version) {
  const query = "query($id: ID!, $version: Int!) { companyRoleVersion(id: $id, version: $version) { name description permissions } }";
  return (await request(query, { id, version })).companyRoleVersion;
}

/**
 * Lists the roles that the member may give to others: those whose permissions they
 * all hold. Someone who may not view roles knows only their own, and can give those.
 * @param {import("./session.js").Session} session
 * @returns {Promise<{id: string, name: string, is_default?: boolean}[]>}
 */
export async function assignableRoles(session) {
  if (!session.may(ROLES_VIEW)) return session.roles;
  const roles = await listRoles();
  if (session.covers(session.tree.all.keys())) return roles;
  return (await readRoles(roles.map(({ id }) => id))).filter((role) => session.covers(role.grants));
}

/**
 * Says so if the member may not change a role because of what it allows. Lists are read without permissions, so this asks.
 * @param {import("./session.js").Session} session
 * @param {Role} role
 */
export async function tooStrong(session, role) {
  const [{ grants }] = await readRoles([role.id]);
  return !session.covers(grants) && t("It allows things that you may not do yourself.");
}
