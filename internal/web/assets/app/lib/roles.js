// The role operations that the screens use.

import { request } from "./api.js";
import { ROLES_VIEW } from "./session.js";
import { everyLevel, idsIn } from "./tree.js";

/** @typedef {{id: string, name: string, users_count: number, is_default: boolean, version: number}} Role */
/** @typedef {Role & {grants: Set<string>}} WholeRole */

export const HISTORY_PAGE = 30;

const summary = "id name users_count is_default version";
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
  return role.name.toLocaleLowerCase().includes(search.toLocaleLowerCase());
}

/**
 * Lists all roles by name, without their permissions.
 * @returns {Promise<Role[]>}
 */
export async function listRoles() {
  const roles = [];
  for (let page = 1, pages = 1; page <= pages; page++) {
    const { companyRoles } = await request(
      `query($page: Int) { companyRoles(pageSize: 300, currentPage: $page) { items { ${summary} } page_info { total_pages } } }`,
      { page },
    );
    roles.push(...companyRoles.items);
    pages = companyRoles.page_info.total_pages;
  }
  const { compare } = new Intl.Collator(undefined, { numeric: true });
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
 * @param {string} name
 * @param {Set<string>} grants
 */
export async function createRole(name, grants) {
  await request("mutation($input: CompanyRoleCreateInput!) { createCompanyRole(input: $input) { role { id } } }", {
    input: { name, permissions: [...grants] },
  });
}

/**
 * Saves a role, unless someone has changed it since it was read.
 * @param {Role} role
 * @param {string} name
 * @param {Set<string>} grants
 */
export async function updateRole(role, name, grants) {
  await request("mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id } } }", {
    input: { id: role.id, expected_version: role.version, name, permissions: [...grants] },
  });
}

/** @param {string} id */
export async function deleteRole(id) {
  await request("mutation($id: ID!) { deleteCompanyRole(id: $id) { success } }", { id });
}

/**
 * @param {string} id
 * @param {number} version
 */
export async function restoreRole(id, version) {
  await request("mutation($id: ID!, $version: Int!) { restoreCompanyRole(id: $id, version: $version) { role { id } } }", { id, version });
}

/**
 * @typedef {object} Change
 * @property {string} role_id
 * @property {number} version
 * @property {string} name
 * @property {"CREATED" | "UPDATED" | "DELETED" | "RESTORED" | "ASSIGNED" | "UNASSIGNED"} action
 * @property {string} actor
 * @property {string} created_at
 * @property {string[]} granted
 * @property {string[]} revoked
 * @property {string | null} [member]
 */

/**
 * @param {{role?: string, page?: number, withMembers?: boolean}} which Naming members needs users_view.
 * @returns {Promise<{items: Change[], total_count: number}>}
 */
export async function readHistory({ role, page = 1, withMembers = false }) {
  const data = await request(
    `query($role: ID, $page: Int, $withMembers: Boolean!) {
      companyRoleHistory(role_id: $role, currentPage: $page, pageSize: ${HISTORY_PAGE}) {
        total_count
        items { role_id version name action actor created_at granted revoked member @include(if: $withMembers) }
      }
    }`,
    { role, page, withMembers },
  );
  return data.companyRoleHistory;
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
  return !session.covers(grants) && "It allows things that you may not do yourself.";
}
