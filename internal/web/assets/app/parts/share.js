// How much of a branch of the tree is allowed.

import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

/** @param {import("../lib/tree.js").Share} share */
export function shareText({ allowed, total, state }) {
  return { none: t("None"), some: t("{allowed} of {total}", { allowed, total }), all: t("All {total}", { total }) }[state];
}

/** @param {import("../lib/tree.js").Share} share */
export function shareBadge(share) {
  return h("span", { className: `badge share ${share.state}` }, shareText(share));
}
