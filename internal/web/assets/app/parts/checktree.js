import { h } from "../lib/dom.js";
import { branchOf } from "../lib/tree.js";

/** @typedef {import("../lib/tree.js").Resource} Resource */

/**
 * Shows the resource tree as checkboxes. It holds no state: it reports changes, and show draws the result.
 * @param {import("../lib/tree.js").Tree} tree
 * @param {object} options
 * @param {boolean} options.readOnly
 * @param {(id: string) => boolean} options.mayGrant
 * @param {(change: {granted: string[], revoked: string[]}) => void} options.changed
 * @returns {{element: HTMLElement, show: (ticked: Set<string>) => void}}
 */
export function checkTree(tree, { readOnly, mayGrant, changed }) {
  /** @type {((ticked: Set<string>) => void)[]} */
  const painters = [];

  /**
   * @param {Resource} resource
   * @returns {HTMLElement}
   */
  function item(resource) {
    const { id, text } = resource;
    const box = h("input", {
      type: "checkbox",
      disabled: readOnly || !mayGrant(id),
      onchange: () => changed(box.checked ? { granted: [id], revoked: [] } : { granted: [], revoked: [id] }),
    });
    painters.push((ticked) => (box.checked = ticked.has(id)));
    const label = h("label", { className: "choice" }, box, h("span", {}, text),
      !readOnly && !mayGrant(id) && h("span", { className: "badge" }, "you lack this"));
    if (resource.children.length === 0) return h("li", {}, h("div", { className: "node" }, h("span", { className: "fold" }), label));

    const children = h("ul", {}, resource.children.map(item));
    const fold = h("button", {
      type: "button", className: "fold", "aria-expanded": true, "aria-label": `Show what is under ${text}`,
      onclick: () => fold.setAttribute("aria-expanded", String(!(children.hidden = !children.hidden))),
    });
    return h("li", {}, h("div", { className: "node branch" }, fold, label, !box.disabled && wholeBranch(resource)), children);
  }

  /** @param {Resource} resource */
  function wholeBranch(resource) {
    const grantable = branchOf(resource).map(({ id }) => id).filter(mayGrant);
    let full = false;
    const button = h("button", {
      type: "button", className: "quiet",
      onclick: () => changed(full ? { granted: [], revoked: [resource.id] } : { granted: grantable, revoked: [] }),
    });
    painters.push((ticked) => {
      full = grantable.every((id) => ticked.has(id));
      const label = full ? "Clear all" : "Allow all";
      if (button.textContent === label) return;
      button.textContent = label;
      button.setAttribute("aria-label", `${label} in ${tree.describe(resource.id)}`);
    });
    return button;
  }

  return {
    element: h("ul", { className: "tree" }, item(tree.root)),
    show: (ticked) => painters.forEach((paint) => paint(ticked)),
  };
}
