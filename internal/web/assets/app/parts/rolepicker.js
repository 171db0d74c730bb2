import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { nameHas } from "../lib/roles.js";
import { searchBox } from "./form.js";

/**
 * Lets the member tick some of many roles.
 * @param {string} legend
 * @param {{id: string, name: string}[]} roles
 * @param {string[]} ticked
 * @returns {{element: HTMLElement, chosen: () => string[]}}
 */
export function rolePicker(legend, roles, ticked) {
  const choices = roles.map((role) => {
    const box = h("input", { type: "checkbox", checked: ticked.includes(role.id) });
    return { role, box, label: h("label", { className: "choice" }, box, role.name) };
  });
  const narrow = (/** @type {string} */ search) => {
    for (const { role, label } of choices) label.hidden = !nameHas(role, search);
  };
  return {
    element: h("div", { className: "stack" },
      roles.length > 8 && searchBox(t("Search roles"), "", narrow),
      h("fieldset", {}, h("legend", {}, legend), h("div", { className: "scrolls" }, choices.map(({ label }) => label)))),
    chosen: () => choices.filter(({ box }) => box.checked).map(({ role }) => role.id),
  };
}
