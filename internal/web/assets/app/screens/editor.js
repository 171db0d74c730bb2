import { APIError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { readEvents } from "../lib/events.js";
import { list, t } from "../lib/i18n.js";
import { createRole, readRoles, updateRole } from "../lib/roles.js";
import { guard, toID, toNumber } from "../lib/router.js";
import { ROLES_EDIT } from "../lib/session.js";
import { checkTree } from "../parts/checktree.js";
import { field, onSubmit } from "../parts/form.js";
import { back, delta, heading, tally } from "../parts/layout.js";
import { done } from "../parts/states.js";
import { holders } from "./roles.js";
import { rulesOfRole } from "./rules.js";

/** @typedef {import("../lib/roles.js").WholeRole} WholeRole */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function editorScreen(session, { path, query }) {
  const isNew = path[1] === "new";
  const number = isNew ? query.get("from") : path[1];
  const [role] = await readRoles(number ? [toID(number)] : []);
  const copied = new Set([...(role?.grants ?? [])].filter((id) => session.covers([id])));
  const leftOut = isNew && role ? session.tree.permissions([...role.grants].filter((id) => !copied.has(id))).length : 0;
  const description = role?.description ?? "";
  const editor = isNew
    ? new Editor(session, null, { name: role ? t("Copy of {name}", { name: role.name }).slice(0, 255) : "", description }, copied)
    : new Editor(session, role, { name: role.name, description }, role.grants);
  return [
    back("#/roles", t("Roles")),
    isNew
      ? heading(t("New role"), t("Name it, and tick what its holders may do."))
      : heading(role.name, [holders(session, role, t("Held by {count} people", { count: role.users_count })), role.is_default && ` · ${t("the default role")}`],
        h("a", { className: "button", href: `#/history?role=${toNumber(role.id)}` }, t("History of this role"))),
    editor.obstacle && h("p", { className: "notice" }, editor.obstacle),
    leftOut > 0 && h("p", { className: "notice warning" }, t("This copy leaves out {count} permissions that you do not hold yourself.", { count: leftOut })),
    editor.element,
    !isNew && await rulesOfRole(session, role.id),
  ];
}

class Editor {
  /**
   * @param {Session} session
   * @param {WholeRole | null} saved The role as the server has it, or null for a new one.
   * @param {{name: string, description: string}} texts
   * @param {Set<string>} ticked
   */
  constructor(session, saved, { name, description }, ticked) {
    this.session = session;
    this.saved = saved;
    this.ticked = ticked;
    this.obstacle = (!session.may(ROLES_EDIT) && t("You may view roles, but not change them."))
      || (!session.covers(ticked) && t("You cannot change this role, because it allows things that you may not do yourself."));
    const readOnly = Boolean(this.obstacle);

    this.name = h("input", {
      type: "text", value: name, required: true, maxLength: 255, autocomplete: "off", readOnly, oninput: () => this.show(),
    });
    this.description = h("input", { type: "text", value: description, maxLength: 255, autocomplete: "off", readOnly, oninput: () => this.show() });
    this.boxes = checkTree(session.tree, {
      readOnly,
      mayGrant: (id) => session.covers([id]),
      changed: (change) => {
        this.ticked = session.tree.amend(this.ticked, change);
        this.show();
      },
    });
    this.conflict = h("div", { className: "notice warning stack tight", role: "alert", tabIndex: -1, hidden: true });
    this.changes = h("div", { className: "scrolls stack tight", role: "region", "aria-label": t("Changes"), tabIndex: 0 });
    this.saveButton = h("button", { className: "primary" }, t("Save"));
    const problem = h("p", { className: "notice error", role: "alert", hidden: true });

    this.fields = h("div", { className: "card stack" },
      field(t("Role name"), this.name),
      field(t("Description (optional)"), this.description),
      h("fieldset", {}, h("legend", {}, t("Permissions")), this.boxes.element));
    this.element = h("form", { className: readOnly ? "stack" : "split" },
      this.fields,
      !readOnly && h("section", { className: "card stack summary", "aria-label": t("Summary") },
        this.conflict,
        h("h2", {}, t("What will change")),
        this.changes,
        problem,
        h("div", { className: "row" }, this.saveButton, h("a", { className: "button", href: "#/roles" }, t("Cancel")))));
    onSubmit(this.element, problem, () => this.save());
    guard(() => this.element.isConnected && this.pending().any);
    this.show();
  }

  /** Returns what saving would change. */
  pending() {
    const { granted, revoked } = this.session.tree.difference(this.saved?.grants ?? new Set(), this.ticked);
    const name = this.name.value.trim();
    const renamed = name !== (this.saved?.name ?? "");
    const description = this.description.value.trim();
    const described = description !== (this.saved?.description ?? "");
    return { granted, revoked, name, renamed, description, described, any: renamed || described || granted.length + revoked.length > 0 };
  }

  show() {
    const change = this.pending();
    const { name } = change;
    const count = this.saved?.users_count ?? 0;
    const changes = this.session.tree.permissions([...change.granted, ...change.revoked]).length;
    this.boxes.show(this.ticked);
    this.saveButton.disabled = !change.any;
    fill(this.changes,
      !change.any && h("p", { className: "muted" }, t("Nothing yet.")),
      change.renamed && name && h("p", {}, this.saved ? t("The name becomes “{name}”.", { name }) : t("A new role, “{name}”.", { name })),
      change.described && this.saved && h("p", {}, t("The description changes.")),
      changes > 3 && h("p", {}, `${tally(this.session.tree, change)}:`),
      delta(this.session.tree, change),
      count > 0 && changes > 0 && h("p", { className: "muted small" }, t("This applies at once to {count} people.", { count })));
  }

  async save() {
    const { name, description } = this.pending();
    // An edit made while this one is under way would be lost.
    this.saveButton.focus();
    this.fields.inert = true;
    try {
      await (this.saved ? updateRole(this.saved, { name, description }, this.ticked) : createRole({ name, description }, this.ticked));
      done(t("Saved “{name}”.", { name }), "#/roles");
    } catch (error) {
      const code = error instanceof APIError ? error.code : "";
      if (code === "VERSION_CONFLICT" && this.saved) await this.merge(this.saved);
      else if (code === "ROLE_NOT_FOUND") this.orphan();
      else throw error;
    } finally {
      this.fields.inert = false;
    }
  }

  orphan() {
    this.saved = null;
    this.warn(h("h2", {}, t("A colleague has deleted this role")), h("p", { className: "small" }, t("Save again to keep yours as a new role.")));
  }

  /** @param {import("../lib/dom.js").Children} content */
  warn(...content) {
    fill(this.conflict, content);
    this.conflict.hidden = false;
    this.show();
    this.conflict.focus();
  }

  /**
   * Shows what a colleague saved first, and puts this member's changes on top of it.
   * @param {WholeRole} stale
   */
  async merge(stale) {
    const [[theirs], history] = await Promise.all([readRoles([stale.id]), readEvents({ role: stale.id })]);
    const authors = new Set(history.items.filter((e) => (e.role_version ?? 0) > stale.version).map((e) => e.actor));
    const { tree } = this.session;
    const mine = this.pending();
    this.saved = theirs;
    // A heading that went with its last tick must not take away what the colleague has ticked below it.
    this.ticked = tree.amend(theirs.grants, { granted: mine.granted, revoked: tree.permissions(mine.revoked) });
    if (!mine.renamed) this.name.value = theirs.name;
    if (!mine.described) this.description.value = theirs.description ?? "";
    this.warn(
      h("h2", {}, t("Saved first by: {names}", { names: list(authors) || t("A colleague") })),
      theirs.name !== stale.name && h("p", {}, t("They named it “{name}”.", { name: theirs.name })),
      (theirs.description ?? "") !== (stale.description ?? "") && h("p", {}, t("They described it as “{description}”.", { description: theirs.description ?? "" })),
      h("div", { className: "scrolls", role: "region", "aria-label": t("Their changes"), tabIndex: 0 }, delta(tree, tree.difference(stale.grants, theirs.grants))),
      h("p", { className: "small" }, t("Your changes are kept on top of theirs, and are not saved yet. Check them and save again.")));
  }
}
