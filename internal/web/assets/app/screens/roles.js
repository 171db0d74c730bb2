import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { deleteRole, listRoles, nameHas, tooStrong } from "../lib/roles.js";
import { keep, toNumber } from "../lib/router.js";
import { ROLES_EDIT, USERS_VIEW } from "../lib/session.js";
import { ask, tell } from "../parts/dialog.js";
import { searchBox } from "../parts/form.js";
import { actionsColumn, heading, table } from "../parts/layout.js";
import { attempt, done, empty } from "../parts/states.js";

/** @typedef {import("../lib/roles.js").Role} Role */

/** @type {import("../main.js").Screen} */
export async function rolesScreen(session, { query }) {
  const roles = await listRoles();
  const mayEdit = session.may(ROLES_EDIT);
  const list = h("div");

  const show = (/** @type {string} */ search) => {
    const found = roles.filter((role) => nameHas(role, search));
    const columns = [t("Role"), t("People"), ...(mayEdit ? [actionsColumn()] : [])];
    fill(list, found.length > 0 ? table(t("Roles"), columns, found.map(row), "cards") : empty(t("No role has “{search}” in its name.", { search })));
  };
  const row = (/** @type {Role} */ role) => h("tr", {},
    h("th", { scope: "row" },
      h("a", { href: `#/roles/${toNumber(role.id)}` }, role.name), " ",
      role.is_default && h("span", { className: "badge good", title: t("New members get this role when nobody chooses one") }, t("Default")),
      role.description && h("p", { className: "muted small plain" }, role.description)),
    h("td", {}, holders(session, role, t("{count} people", { count: role.users_count }))),
    mayEdit && h("td", { className: "actions" },
      h("a", { className: "button quiet", href: `#/roles/new?from=${toNumber(role.id)}`, "aria-label": t("Duplicate {name}", { name: role.name }) }, t("Duplicate")),
      h("button", {
        className: "quiet danger", "aria-label": t("Delete {name}", { name: role.name }), onclick: attempt(() => askToDelete(session, role, roles.length)),
      }, t("Delete"))));

  const search = query.get("search") ?? "";
  show(search);
  return [
    heading(t("Roles"), t("{count} roles. A role says what the people who hold it may do.", { count: roles.length }),
      mayEdit && h("a", { className: "button primary", href: "#/roles/new" }, t("New role"))),
    searchBox(t("Search roles"), search, (value) => {
      keep({ search: value });
      show(value);
    }),
    list,
  ];
}

/**
 * Links a text to the people who hold a role, if there are any to see.
 * @param {import("../lib/session.js").Session} session
 * @param {Role} role
 * @param {string} text
 */
export function holders(session, role, text) {
  const title = t("The people who hold {name}", { name: role.name });
  return role.users_count > 0 && session.may(USERS_VIEW) ? h("a", { href: `#/people?role=${toNumber(role.id)}`, title }, text) : text;
}

/**
 * @param {import("../lib/session.js").Session} session
 * @param {Role} role
 * @param {number} roleCount
 */
async function askToDelete(session, role, roleCount) {
  const { name, users_count: count } = role;
  const obstacle = (await tooStrong(session, role)) || (roleCount === 1 && t("It is the company's only role. Create another one first."))
    || (count > 0 && t("It is held by {count} people. Give them another role first.", { count }));
  if (obstacle) {
    await tell(t("“{name}” cannot be deleted", { name }), obstacle);
    return;
  }
  const body = h("p", {}, t("Nobody holds it, and you can bring it back from History."), " ", role.is_default && t("The role with the fewest permissions becomes the default."));
  if (await ask({ title: t("Delete “{name}”?", { name }), body, action: t("Delete role"), danger: true, run: () => deleteRole(role.id) })) {
    done(t("Deleted “{name}”.", { name }));
  }
}
