import { counted, fill, h } from "../lib/dom.js";
import { deleteRole, listRoles, nameHas, tooStrong } from "../lib/roles.js";
import { go, keep, toNumber } from "../lib/router.js";
import { ROLES_EDIT } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { searchBox } from "../parts/form.js";
import { heading, table } from "../parts/layout.js";
import { attempt, empty, toast } from "../parts/states.js";

/** @typedef {import("../lib/roles.js").Role} Role */

/** @type {import("../main.js").Screen} */
export async function rolesScreen(session, { query }) {
  const roles = await listRoles();
  const mayEdit = session.may(ROLES_EDIT);
  const list = h("div");

  const show = (/** @type {string} */ search) => {
    const found = roles.filter((role) => nameHas(role, search));
    const columns = ["Role", "Members", ...(mayEdit ? [h("th", { scope: "col" }, h("span", { className: "unseen" }, "Actions"))] : [])];
    fill(list, found.length > 0 ? table("Roles", columns, found.map(row)) : empty(`No role has “${search}” in its name.`));
  };
  const row = (/** @type {Role} */ role) => h("tr", {},
    h("th", { scope: "row" },
      h("a", { href: `#/roles/${toNumber(role.id)}` }, role.name), " ",
      role.is_default && h("span", { className: "badge good", title: "New members get this role when nobody chooses one" }, "Default")),
    h("td", {}, role.users_count.toLocaleString("en")),
    mayEdit && h("td", { className: "actions" },
      h("a", { className: "button quiet", href: `#/roles/new?from=${toNumber(role.id)}`, "aria-label": `Duplicate ${role.name}` }, "Duplicate"),
      h("button", {
        className: "quiet danger", "aria-label": `Delete ${role.name}`, onclick: attempt(() => askToDelete(session, role, roles.length)),
      }, "Delete")));

  const search = query.get("search") ?? "";
  show(search);
  return [
    heading("Roles", `${counted(roles.length, "role")}. A role says what the people who hold it may do.`,
      mayEdit && h("a", { className: "button primary", href: "#/roles/new" }, "New role")),
    searchBox("Search roles", search, (value) => {
      keep({ search: value });
      show(value);
    }),
    list,
  ];
}

/**
 * @param {import("../lib/session.js").Session} session
 * @param {Role} role
 * @param {number} roleCount
 */
async function askToDelete(session, role, roleCount) {
  const obstacle = (await tooStrong(session, role)) || (roleCount === 1 && "It is the company's only role. Create another one first.")
    || (role.users_count > 0 && `It is held by ${counted(role.users_count, "person", "people")}. Give them another role first.`);
  if (obstacle) {
    await ask({ title: `“${role.name}” cannot be deleted`, body: obstacle, action: "OK", cancel: null });
    return;
  }
  const heir = role.is_default ? " The role with the fewest permissions becomes the default." : "";
  const body = `Nobody holds it, and you can bring it back from History.${heir}`;
  if (await ask({ title: `Delete “${role.name}”?`, body, action: "Delete role", danger: true, run: () => deleteRole(role.id) })) {
    toast(`Deleted “${role.name}”.`);
    go();
  }
}
