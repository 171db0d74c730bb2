// The company's teams and structure.

import { request } from "./api.js";

/**
 * A member or a team at its place.
 * @typedef {object} Item
 * @property {string} id The id of the place.
 * @property {string} entity The id of the member or team.
 * @property {boolean} isTeam
 * @property {string} name
 * @property {string} note A job title or a description.
 * @property {{status: string, confirmed: boolean} | null} state A member's.
 * @property {Item | null} parent
 * @property {Item[]} children
 */

/** @returns {Promise<{id: string, structure_id: string, name: string}[]>} Each name is a path. */
export async function listTeams() {
  const { companyTeams } = await request("{ companyTeams { id structure_id path } }");
  return companyTeams.map((/** @type {any} */ team) => ({ ...team, name: team.path.join("/") }));
}

/** @returns {Promise<Item[]>} The root comes first, and each item before those below it. */
export async function readStructure() {
  const { company } = await request(`{ company { structure(depth: 32) { items {
    id parent_id entity { ... on CompanyTeam { id name description } ... on Customer { id firstname lastname job_title status confirmed } }
  } } } }`);
  /** @type {Map<string, Item>} */
  const all = new Map();
  for (const { id, parent_id: parentID, entity } of company.structure.items) {
    const isTeam = "name" in entity;
    const item = {
      id, entity: entity.id, isTeam, name: isTeam ? entity.name : `${entity.firstname} ${entity.lastname}`,
      note: (isTeam ? entity.description : entity.job_title) ?? "", state: isTeam ? null : entity, parent: all.get(parentID) ?? null, children: [],
    };
    item.parent?.children.push(item);
    all.set(id, item);
  }
  return [...all.values()];
}

/**
 * @param {Item | null} item
 * @param {Item} other
 * @returns {boolean}
 */
export function isAtOrBelow(item, other) {
  return item !== null && (item === other || isAtOrBelow(item.parent, other));
}

/**
 * @param {string} id
 * @returns {Promise<{name: string, description: string | null}>}
 */
export async function readTeam(id) {
  return (await request("query($id: ID!) { company { team(id: $id) { name description } } }", { id })).company.team;
}

/** @param {Record<string, string>} input */
export async function createTeam(input) {
  await request("mutation($input: CompanyTeamCreateInput!) { createCompanyTeam(input: $input) { team { id } } }", { input });
}

/** @param {Record<string, string>} input */
export async function updateTeam(input) {
  await request("mutation($input: CompanyTeamUpdateInput!) { updateCompanyTeam(input: $input) { team { id } } }", { input });
}

/** @param {string} id */
export async function deleteTeam(id) {
  await request("mutation($id: ID!) { deleteCompanyTeam(id: $id) { success } }", { id });
}

/**
 * @param {{id: string}} item
 * @param {{id: string}} parent
 */
export async function move(item, parent) {
  const input = { tree_id: item.id, parent_tree_id: parent.id };
  await request("mutation($input: CompanyStructureUpdateInput!) { updateCompanyStructure(input: $input) { company { id } } }", { input });
}
