import { h } from "../lib/dom.js";
import { t, when } from "../lib/i18n.js";
import { listRoles, readRoles } from "../lib/roles.js";
import { keep, toID, toNumber } from "../lib/router.js";
import { lineage, shareOf } from "../lib/tree.js";
import { ask } from "../parts/dialog.js";
import { heading, pageIn, pager, resourceRow, table } from "../parts/layout.js";
import { rolePicker } from "../parts/rolepicker.js";
import { shareBadge } from "../parts/share.js";
import { empty, load } from "../parts/states.js";

/** @typedef {import("../lib/roles.js").WholeRole} WholeRole */

// More roles side by side can be neither read nor printed.
const COLUMNS = 8;

/** @type {import("../main.js").Screen} */
export async function compareScreen(session, { query }) {
  const roles = await listRoles();
  let chosen = query.get("roles")?.split(",").map(toID) ?? [];
  let page = pageIn(query);
  const area = h("div", { className: "stack" });
  const onlyDifferences = h("input", { type: "checkbox", checked: query.has("differences"), onchange: () => update() });

  /** @type {() => Promise<unknown>} */
  const show = () => load(area, async () => {
    const picked = roles.filter((role) => chosen.includes(role.id));
    const compared = picked.length > 0 ? picked : roles;
    page = Math.min(page, Math.ceil(compared.length / COLUMNS));
    const shown = await readRoles(compared.slice((page - 1) * COLUMNS, page * COLUMNS).map((role) => role.id));
    return [
      pager({ page, size: COLUMNS, total: compared.length, what: t("Roles") }, (to) => update(to)),
      h("p", { className: "print-only" },
        t("As of {date}.", { date: when(new Date(), { dateStyle: "long" }) }), " ",
        onlyDifferences.checked && t("Only differences are shown: a row without marks is the same in all these roles.")),
      matrix(session.tree, shown, onlyDifferences.checked),
    ];
  });
  const update = (to = page) => {
    page = to;
    keep({ roles: chosen.map(toNumber).join(","), differences: onlyDifferences.checked && 1, page: page > 1 && page });
    return show();
  };
  const choose = async () => {
    const picker = rolePicker(t("Tick none to compare them all"), roles, chosen);
    if (!(await ask({ title: t("Choose roles to compare"), body: picker.element, action: t("Compare") }))) return;
    chosen = picker.chosen();
    update(1);
  };

  await show();
  return [
    heading(t("Compare roles"), t("What each role of {company} allows.", { company: session.company.name }), h("button", { onclick: () => print() }, t("Print"))),
    h("div", { className: "row no-print" },
      h("button", { onclick: choose }, t("Choose roles")),
      h("label", { className: "choice" }, onlyDifferences, t("Only differences"))),
    area,
  ];
}

/**
 * @param {import("../lib/tree.js").Tree} tree
 * @param {WholeRole[]} roles
 * @param {boolean} onlyDifferences
 */
function matrix(tree, roles, onlyDifferences) {
  const all = [...tree.all.values()];
  const differing = new Set(all.filter(({ id, heading: isHeading }) => !isHeading && roles.some((role) => role.grants.has(id) !== roles[0].grants.has(id))));
  if (onlyDifferences && differing.size === 0) {
    return empty(roles.length > 1 ? t("These roles allow exactly the same.") : t("There is only one role here, so nothing differs."));
  }
  // A row such as "Edit" means nothing without those above it, so they stay as headings.
  const shown = onlyDifferences ? new Set([...differing].flatMap(lineage)) : new Set(all);
  const rows = all.filter((resource) => shown.has(resource)).map((resource) => resourceRow(resource,
    onlyDifferences && !differing.has(resource) ? h("td", { colSpan: roles.length }) : roles.map((role) => cell(resource, role.grants))));
  const columns = roles.map((role) => h("th", { scope: "col" }, h("a", { href: `#/roles/${toNumber(role.id)}` }, role.name)));
  return table(t("Roles against permissions"), [t("Permission"), ...columns], rows, "matrix outline");
}

/**
 * @param {import("../lib/tree.js").Resource} resource
 * @param {Set<string>} grants
 */
function cell(resource, grants) {
  const allowed = grants.has(resource.id);
  if (resource.heading) return h("td", {}, shareBadge(shareOf(resource, grants)));
  return h("td", { className: allowed ? "yes" : "no" },
    h("span", { role: "img", "aria-label": allowed ? t("Allowed") : t("Not allowed") }, allowed ? "✓" : "–"),
    allowed && resource.children.length > 0 && [" ", shareBadge(shareOf(resource, grants))]);
}
