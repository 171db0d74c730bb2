import { h, newID } from "../lib/dom.js";
import { effectOf } from "../lib/effects.js";
import { t } from "../lib/i18n.js";
import { branchOf, shareOf } from "../lib/tree.js";
import { shareText } from "./share.js";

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
    const { id, text, heading } = resource;
    const grantable = branchOf(resource).map((r) => r.id).filter(mayGrant);
    const lacking = !mayGrant(id) || tree.permissions(grantable).length === 0;
    // A heading's box is for its whole branch. Once all that the member may grant is ticked, it clears.
    let full = false;
    const toggleBranch = () => changed(full ? { granted: [], revoked: [id] } : { granted: grantable, revoked: [] });
    const box = h("input", {
      type: "checkbox",
      disabled: readOnly || lacking,
      onchange: heading ? toggleBranch : () => changed(box.checked ? { granted: [id], revoked: [] } : { granted: [], revoked: [id] }),
    });
    const label = h("label", { className: "choice" }, box, h("span", {}, text),
      !readOnly && lacking && h("span", { className: "badge" }, t("you lack this")));
    const effect = effectOf(id) && h("p", { className: "effect muted small" }, effectOf(id));
    if (resource.children.length === 0) {
      painters.push((ticked) => (box.checked = ticked.has(id)));
      return h("li", {}, h("div", { className: "node" }, h("span", { className: "fold" }), label), effect);
    }

    const badge = h("span", { id: newID() });
    const button = h("button", { type: "button", className: "quiet", onclick: toggleBranch });
    box.setAttribute("aria-describedby", badge.id);
    painters.push((ticked) => {
      const share = shareOf(resource, ticked);
      const branch = tree.describe(id);
      full = grantable.every((each) => ticked.has(each));
      Object.assign(box, heading ? { checked: share.state === "all", indeterminate: share.state === "some" } : { checked: ticked.has(id) });
      Object.assign(badge, { className: `badge share ${share.state}`, textContent: shareText(share) });
      button.textContent = full ? t("Clear all") : t("Allow all");
      button.ariaLabel = full ? t("Clear all in {branch}", { branch }) : t("Allow all in {branch}", { branch });
    });
    const children = h("ul", {}, resource.children.map(item));
    const fold = h("button", {
      type: "button", className: "fold", "aria-expanded": true, "aria-label": t("Show what is under {name}", { name: text }),
      onclick: () => fold.setAttribute("aria-expanded", String(!(children.hidden = !children.hidden))),
    });
    return h("li", {}, h("div", { className: heading ? "node heading" : "node" }, fold, label, !heading && !box.disabled && button, badge), effect, children);
  }

  return {
    element: h("ul", { className: "tree" }, item(tree.root)),
    show: (ticked) => painters.forEach((paint) => paint(ticked)),
  };
}
