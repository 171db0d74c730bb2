import { APIError } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { keep } from "../lib/router.js";
import { pageIn, pager } from "./layout.js";
import { empty, load } from "./states.js";

/** @typedef {import("../lib/dom.js").Child} Child */

/**
 * @template Item
 * @typedef {object} List
 * @property {(page: number) => Promise<{items: Item[], total_count: number}>} read
 * @property {(items: Item[], total: number) => Child | Promise<Child>} draw
 * @property {number} size
 * @property {string} what
 * @property {string} nothing What an empty list says.
 * @property {Record<string, string | number | false>} [filters] What else the address keeps.
 */

/**
 * Shows the page of a list that the address names, with a pager that keeps the address in step.
 * Its function filter changes the list's filters, and shows the first page.
 * @template Item
 * @param {URLSearchParams} query
 * @param {List<Item>} list
 */
export async function filteredList(query, { read, draw, size, what, nothing, filters = {} }) {
  const area = h("div", { className: "stack" });
  /** @type {(page: number) => Promise<unknown>} */
  const show = (wanted) => load(area, async () => {
    const { items, total_count: total, page } = await pageOrFirst(wanted, read);
    return total === 0 ? empty(nothing) : [await draw(items, total), pager({ page, size, total, what }, turnTo)];
  });
  const turnTo = (/** @type {number} */ page) => {
    keep({ ...filters, page: page > 1 && page });
    return show(page);
  };
  const filter = (/** @type {Record<string, string>} */ changes) => {
    Object.assign(filters, changes);
    return turnTo(1);
  };
  await show(pageIn(query));
  return { area, filter };
}

/**
 * Shows a list whose filters do not change.
 * @template Item
 * @param {URLSearchParams} query
 * @param {List<Item>} list
 */
export async function pagedList(query, list) {
  return (await filteredList(query, list)).area;
}

/**
 * Reads a page of a list, or its first if the list has become shorter than that. GraphQL then gives an error, and REST no items.
 * @template Item
 * @param {number} page
 * @param {List<Item>["read"]} read
 * @returns {Promise<{items: Item[], total_count: number, page: number}>}
 */
async function pageOrFirst(page, read) {
  try {
    const list = await read(page);
    if (page === 1 || list.items.length > 0) return { ...list, page };
  } catch (error) {
    if (page === 1 || !(error instanceof APIError && error.code === "INVALID_PAGE")) throw error;
  }
  return pageOrFirst(1, read);
}
