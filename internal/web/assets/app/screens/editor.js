import { APIError } from "../lib/api.js";
import { counted, fill, h } from "../lib/dom.js";
import { createRole, readHistory, readRoles, updateRole } from "../lib/roles.js";
import { go, guard, toID, toNumber } from "../lib/router.js";
import { ROLES_EDIT } from "../lib/session.js";
import { checkTree } from "../parts/checktree.js";
import { field, onSubmit } from "../parts/form.js";
import { back, delta, heading, tally } from "../parts/layout.js";
import { toast } from "../parts/states.js";

/** @typedef {import("../lib/roles.js").WholeRole} WholeRole */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function editorScreen(session, { path, query }) {
  const isNew = path[1] === "new";
  const number = isNew ? query.get("from") : path[1];
  const [role] = await readRoles(number ? [toID(number)] : []);
  const copied = new Set([...(role?.grants ?? [])].filter((id) => session.covers([id])));
  const leftOut = isNew && role ? role.grants.size - copied.size : 0;
  const editor = isNew
    ? new Editor(session, null, role ? `Copy of ${role.name}`.slice(0, 255) : "", copied)
    : new Editor(session, role, role.name, role.grants);
  return [
    back("#/roles", "Roles"),
    isNew
      ? heading("New role", "Name it, and tick what its holders may do.")
      : heading(role.name, `Held by ${role.users_count > 0 ? counted(role.users_count, "person", "people") : "nobody"}${role.is_default ? " · the default role" : ""}`,
        h("a", { className: "button", href: `#/history?role=${toNumber(role.id)}` }, "History of this role")),
    editor.obstacle && h("p", { className: "notice" }, editor.obstacle),
    leftOut > 0 && h("p", { className: "notice warning" }, `This copy leaves out ${counted(leftOut, "permission")} that you do not hold yourself.`),
    editor.element,
  ];
}

class Editor {
  /**
   * @param {Session} session
   * @param {WholeRole | null} saved The role as the server has it, or null for a new one.
   * @param {string} name
   * @param {Set<string>} ticked
   */
  constructor(session, saved, name, ticked) {
    this.session = session;
    this.saved = saved;
    this.ticked = ticked;
    this.obstacle = (!session.may(ROLES_EDIT) && "You may view roles, but not change them.")
      || (!session.covers(ticked) && "You cannot change this role, because it allows things that you may not do yourself.");
    const readOnly = Boolean(this.obstacle);

    this.name = h("input", {
      type: "text", value: name, required: true, pattern: ".*\\S.*", maxLength: 255, autocomplete: "off", readOnly, oninput: () => this.show(),
    });
    this.boxes = checkTree(session.tree, {
      readOnly,
      mayGrant: (id) => session.covers([id]),
      changed: (change) => {
        this.ticked = session.tree.amend(this.ticked, change);
        this.show();
      },
    });
    this.conflict = h("div", { className: "notice warning stack tight", role: "alert", tabIndex: -1, hidden: true });
    this.changes = h("div", { className: "scrolls stack tight", role: "region", "aria-label": "Changes", tabIndex: 0 });
    this.saveButton = h("button", { className: "primary" }, "Save");
    const problem = h("p", { className: "notice error", role: "alert", hidden: true });

    this.fields = h("div", { className: "card stack" },
      field("Role name", this.name),
      h("fieldset", {}, h("legend", {}, "Permissions"), this.boxes.element));
    this.element = h("form", { className: readOnly ? "stack" : "split" },
      this.fields,
      !readOnly && h("section", { className: "card stack summary", "aria-label": "Summary" },
        this.conflict,
        h("h2", {}, "What will change"),
        this.changes,
        problem,
        h("div", { className: "row" }, this.saveButton, h("a", { className: "button", href: "#/roles" }, "Cancel"))));
    onSubmit(this.element, problem, () => this.save());
    guard(() => this.element.isConnected && this.pending().any);
    this.show();
  }

  /** Returns what saving would change. */
  pending() {
    const { granted, revoked } = this.session.tree.difference(this.saved?.grants ?? new Set(), this.ticked);
    const name = this.name.value.trim();
    const renamed = name !== (this.saved?.name ?? "");
    return { granted, revoked, name, renamed, any: renamed || granted.length + revoked.length > 0 };
  }

  show() {
    const change = this.pending();
    const holders = this.saved?.users_count ?? 0;
    this.boxes.show(this.ticked);
    this.saveButton.disabled = !change.any;
    fill(this.changes,
      !change.any && h("p", { className: "muted" }, "Nothing yet."),
      change.renamed && change.name && h("p", {}, this.saved ? `The name becomes “${change.name}”.` : `A new role, “${change.name}”.`),
      change.granted.length + change.revoked.length > 3 && h("p", {}, `${tally(change)}:`),
      delta(this.session.tree, change),
      holders > 0 && change.granted.length + change.revoked.length > 0
        && h("p", { className: "muted small" }, `This applies at once to ${counted(holders, "person", "people")}.`));
  }

  async save() {
    const { name } = this.pending();
    // An edit made while this one is under way would be lost.
    this.saveButton.focus();
    this.fields.inert = true;
    try {
      await (this.saved ? updateRole(this.saved, name, this.ticked) : createRole(name, this.ticked));
      toast(`Saved “${name}”.`);
      go("#/roles");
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
    this.warn(h("h2", {}, "A colleague has deleted this role"), h("p", { className: "small" }, "Save again to keep yours as a new role."));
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
    const [[theirs], history] = await Promise.all([readRoles([stale.id]), readHistory({ role: stale.id })]);
    const authors = new Set(history.items.filter((c) => c.version > stale.version && !c.action.endsWith("ASSIGNED")).map((c) => c.actor));
    const { tree } = this.session;
    const mine = this.pending();
    this.saved = theirs;
    this.ticked = tree.amend(theirs.grants, mine);
    if (!mine.renamed) this.name.value = theirs.name;
    this.warn(
      h("h2", {}, `${[...authors].join(" and ") || "A colleague"} saved this role first`),
      theirs.name !== stale.name && h("p", {}, `They named it “${theirs.name}”.`),
      h("div", { className: "scrolls", role: "region", "aria-label": "Their changes", tabIndex: 0 }, delta(tree, tree.difference(stale.grants, theirs.grants))),
      h("p", { className: "small" }, "Your changes are kept on top of theirs, and are not saved yet. Check them and save again."));
  }
}
