// The resource tree, and the rules for ticking and clearing in it.

import { t } from "./i18n.js";

/**
 * @typedef {object} Resource
 * @property {string} id
 * @property {string} text
 * @property {boolean} heading Whether it only groups others, and allows nothing by itself.
 * @property {number} level 0 for the root.
 * @property {Resource | null} parent
 * @property {Resource[]} children
 */

/** @typedef {{id: string, text?: string, children?: Branch[]}} Branch */

/**
 * GraphQL has no recursion, so a selection spells out all eight levels that a tree can have.
 * @param {string} fields
 */
export function everyLevel(fields) {
  return `${`${fields} children { `.repeat(7)}${fields}${" }".repeat(7)}`;
}

/**
 * Lists the ids in a tree as the API returns it.
 * @param {Branch[]} branches
 * @returns {string[]}
 */
export function idsIn(branches) {
  return branches.flatMap((branch) => [branch.id, ...idsIn(branch.children ?? [])]);
}

const headings = new Set([
  "Magento_Company::index", "Magento_Sales::all", "Magento_NegotiableQuote::all", "Magento_PurchaseOrder::all",
  "Magento_Company::view", "Magento_Company::user_management",
]);

export class Tree {
  /** Every resource by id, in tree order. @type {Map<string, Resource>} */
  all = new Map();

  /** @param {Branch} root */
  constructor(root) {
    this.root = this.#add(root, null);
  }

  /**
   * @param {Branch} branch
   * @param {Resource | null} parent
   * @returns {Resource}
   */
  #add(branch, parent) {
    /** @type {Resource} */
    const resource = {
      id: branch.id, text: parent ? branch.text ?? branch.id : t("All permissions"), heading: headings.has(branch.id),
      level: parent ? parent.level + 1 : 0, parent, children: [],
    };
    this.all.set(resource.id, resource);
    resource.children = (branch.children ?? []).map((child) => this.#add(child, resource));
    return resource;
  }

  /**
   * Names a resource so that it is clear alone: labels such as "Edit" need the ones above them.
   * @param {string} id
   */
  describe(id) {
    const resource = this.all.get(id);
    if (!resource) return id;
    return lineage(resource).reverse().slice(resource.parent ? 1 : 0).map((step) => step.text).join(" › ");
  }

  /**
   * Leaves the headings out of a list of ids.
   * @param {string[]} ids
   */
  permissions(ids) {
    return ids.filter((id) => !headings.has(id));
  }

  /**
   * Returns the set after the API's grant and revoke, without the headings that the revoking has left empty.
   * @param {Set<string>} set
   * @param {{granted: string[], revoked: string[]}} change
   */
  amend(set, { granted, revoked }) {
    const known = (/** @type {string[]} */ ids) => ids.flatMap((id) => this.all.get(id) ?? []);
    const result = new Set(set);
    for (const resource of known(granted).flatMap(lineage)) result.add(resource.id);
    for (const resource of known(revoked).flatMap(branchOf)) result.delete(resource.id);
    for (const { id, heading, children } of known(revoked).flatMap(lineage)) {
      if (heading && !children.some((child) => result.has(child.id))) result.delete(id);
    }
    return result;
  }

  /**
   * Lists, in tree order, what one set has gained and lost against another.
   * @param {Set<string>} before
   * @param {Set<string>} after
   */
  difference(before, after) {
    const ids = [...this.all.keys()];
    return {
      granted: ids.filter((id) => after.has(id) && !before.has(id)),
      revoked: ids.filter((id) => before.has(id) && !after.has(id)),
    };
  }
}

/**
 * Lists a resource and its ancestors, nearest first.
 * @param {Resource} resource
 * @returns {Resource[]}
 */
export function lineage(resource) {
  return resource.parent ? [resource, ...lineage(resource.parent)] : [resource];
}

/**
 * Lists a resource and all below it.
 * @param {Resource} resource
 * @returns {Resource[]}
 */
export function branchOf(resource) {
  return [resource, ...resource.children.flatMap(branchOf)];
}

/** @typedef {{allowed: number, total: number, state: "none" | "some" | "all"}} Share */

/**
 * Counts the permissions of a branch, and those of them that are in a set.
 * @param {Resource} resource
 * @param {Set<string>} set
 * @returns {Share}
 */
export function shareOf(resource, set) {
  const permissions = branchOf(resource).filter(({ heading }) => !heading);
  const allowed = permissions.filter(({ id }) => set.has(id)).length;
  return { allowed, total: permissions.length, state: allowed === 0 ? "none" : allowed < permissions.length ? "some" : "all" };
}
