import { APIError } from "../lib/api.js";
import { h, newID } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { fullName, listPeople } from "../lib/people.js";
import { searchBox } from "./form.js";
import { load } from "./states.js";

/** @typedef {{value: string, label: string, note?: string}} Choice */

/**
 * Lets the member search many things and pick one. Its form gets the value as "picked".
 * @param {string} legend
 * @param {(search: string) => Promise<Choice[]> | Choice[]} find
 */
export async function picker(legend, find) {
  const results = h("div", { className: "scrolls" });
  const show = (/** @type {string} */ search) => load(results, async () => {
    const choices = await find(search);
    return choices.length === 0 ? h("p", { className: "muted" }, t("Nothing matches this search.")) : choices.map(({ value, label, note }) => {
      const id = newID();
      return h("div", { className: "choice" },
        h("input", { type: "radio", name: "picked", id, value, required: true }),
        h("div", {}, h("label", { htmlFor: id }, label), note && h("p", { className: "muted small" }, note)));
    });
  });
  await show("");
  return h("div", { className: "stack" }, searchBox(t("Search"), "", show, 150), h("fieldset", {}, h("legend", {}, legend), results));
}

/**
 * @param {string} legend
 * @param {(person: import("../lib/people.js").Person) => boolean} [fits]
 */
export function personPicker(legend, fits = () => true) {
  return picker(legend, async (search) => (await listPeople({ search, size: 50 })).items.filter(fits)
    .map((person) => ({ value: person.id, label: fullName(person), note: person.email })));
}

/**
 * Returns what a picker's form has picked, and refuses an empty list.
 * @param {Record<string, string>} values
 */
export function picked(values) {
  if (!values.picked) throw new APIError(t("Pick one from the list."), { code: "NOT_PICKED" });
  return values.picked;
}
