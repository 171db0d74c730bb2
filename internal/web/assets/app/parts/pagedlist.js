import { h } from "../lib/dom.js";
import { keep } from "../lib/router.js";
import { pageIn, pager } from "./layout.js";
import { empty, load, pageOrFirst } from "./states.js";

/**
 * Shows the page of a list that the address names, with a pager that keeps the address in step.
 * @template Item
 * @param {URLSearchParams} query
 * @param {object} list
 * @param {(page: number) => Promise<{items: Item[], total_count: number}>} list.read
 * @param {(items: Item[]) => import("../lib/dom.js").Child} list.draw
 * @param {number} list.size
 * @param {string} list.what
 * @param {string} list.nothing What an empty list says.
 * @param {Record<string, number | false>} [list.kept] What else the address keeps.
 */
export async function pagedList(query, { read, draw, size, what, nothing, kept }) {
  const area = h("div", { className: "stack" });
  /** @type {(page: number) => Promise<unknown>} */
  const show = (wanted) => load(area, async () => {
    const { items, total_count: total, page } = await pageOrFirst(wanted, read);
    if (total === 0) return empty(nothing);
    return [draw(items), pager({ page, size, total, what }, (to) => {
      keep({ ...kept, page: to > 1 && to });
      return show(to);
    })];
  });
  await show(pageIn(query));
  return area;
}
