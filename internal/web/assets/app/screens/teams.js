// The structure: who and which team is below whom.

import { h } from "../lib/dom.js";
import { compare, t } from "../lib/i18n.js";
import { nameHas } from "../lib/roles.js";
import { toNumber } from "../lib/router.js";
import { creatingOnce, savingChanges } from "../lib/saving.js";
import { USERS_EDIT } from "../lib/session.js";
import { createTeam, deleteTeam, isAtOrBelow, move, readStructure, readTeam, updateTeam } from "../lib/teams.js";
import { ask } from "../parts/dialog.js";
import { explain } from "../parts/errors.js";
import { required, textField } from "../parts/form.js";
import { heading } from "../parts/layout.js";
import { statusBadge } from "../parts/person.js";
import { picked, picker } from "../parts/picker.js";
import { attempt, load, toast } from "../parts/states.js";

/** @typedef {import("../lib/teams.js").Item} Item */

// So many are shown below one item at a time. A large company starts with its teams folded.
const BATCH = 50;
const UNFOLDED = 200;

/** @type {import("../main.js").Screen} */
export async function teamsScreen(session) {
  const chart = new Chart(session.may(USERS_EDIT));
  await chart.show();
  return [
    heading(t("Teams"), t("Roles can let people see the orders and quotes of those below them."),
      chart.mayEdit && h("button", { className: "primary", onclick: () => chart.askToAdd(chart.items[0]) }, t("New team"))),
    chart.element,
  ];
}

class Chart {
  /** @type {Item[]} */
  items = [];
  /** What the member has folded or unfolded, by id. @type {Map<string, boolean>} */
  open = new Map();
  /** @type {Item | null} */
  dragged = null;
  element = h("div", { className: "card" });

  /** @param {boolean} mayEdit */
  constructor(mayEdit) {
    this.mayEdit = mayEdit;
  }

  show() {
    return load(this.element, async () => {
      this.items = await readStructure();
      return h("ul", { className: "tree chart" }, this.draw(this.items[0]));
    });
  }

  /**
   * Shows the chart anew, with the focus on the item that was changed or on its parent.
   * @param {string} message
   * @param {Item} place
   * @param {Item} [item]
   */
  async changed(message, place, item) {
    for (let above = /** @type {Item | null} */ (place); above; above = above.parent) this.open.set(above.id, true);
    toast(message);
    await this.show();
    const find = (/** @type {Item | undefined} */ which) => this.element.querySelector(`[data-id="${which?.id}"] .name a`);
    /** @type {HTMLElement | null} */ (find(item) ?? find(place))?.focus();
  }

  /**
   * @param {Item} item
   * @returns {HTMLElement}
   */
  draw(item) {
    const { name } = item;
    const children = h("ul");
    const fold = h("button", { type: "button", className: "fold", "aria-label": t("Show what is under {name}", { name }) });
    const unfold = (/** @type {boolean} */ open) => {
      fold.ariaExpanded = String(open);
      children.hidden = !open;
      if (open && !children.hasChildNodes()) this.drawSome(children, item.children.toSorted(byRank));
    };
    fold.onclick = () => unfold(this.open.set(item.id, Boolean(children.hidden)).get(item.id) ?? false);
    if (item.children.length > 0) unfold(this.open.get(item.id) ?? (!item.parent || this.items.length <= UNFOLDED));

    const href = item.isTeam ? `#/people?team=${toNumber(item.entity)}` : `#/people/${toNumber(item.entity)}`;
    const node = h("div", { className: item.isTeam ? "node team" : "node", "data-id": item.id },
      item.children.length > 0 ? fold : h("span", { className: "fold" }),
      h("div", { className: "name" }, h("a", { href, draggable: false }, name), " ",
        item.isTeam && h("span", { className: "badge good" }, t("Team")), item.state && !(item.state.status === "ACTIVE" && item.state.confirmed) && statusBadge(item.state),
        " ", item.note && h("span", { className: "muted small" }, item.note)),
      this.mayEdit && h("div", { className: "tools no-print" }, this.tools(item)));
    if (this.mayEdit) this.allowDragging(node, item);
    return h("li", {}, node, item.children.length > 0 && children);
  }

  /**
   * @param {HTMLElement} list
   * @param {Item[]} items
   */
  drawSome(list, items) {
    list.append(...items.slice(0, BATCH).map((item) => this.draw(item)));
    if (items.length <= BATCH) return;
    const more = h("li", {}, h("button", { className: "quiet" }, t("Show more ({total} left)", { total: items.length - BATCH })));
    more.onclick = () => {
      this.drawSome(list, items.slice(BATCH));
      more.nextElementSibling?.querySelector("a")?.focus();
      more.remove();
    };
    list.append(more);
  }

  /** @param {Item} item */
  tools(item) {
    const { name } = item;
    /** @type {(text: string, label: string, run: () => Promise<unknown>) => HTMLElement} */
    const tool = (text, label, run) => h("button", { className: "quiet", "aria-label": label, onclick: attempt(run) }, text);
    return [
      item.isTeam && tool(t("Add team"), t("Add team below {name}", { name }), () => this.askToAdd(item)),
      item.isTeam && tool(t("Rename"), t("Rename {name}", { name }), () => this.askToRename(item)),
      item.isTeam && item.children.length === 0 && tool(t("Delete"), t("Delete {name}", { name }), () => this.askToDelete(item)),
      item.parent && tool(t("Move"), t("Move {name}", { name }), () => this.askToMove(item)),
    ];
  }

  /**
   * @param {HTMLElement} node
   * @param {Item} item
   */
  allowDragging(node, item) {
    const fits = () => this.dragged !== null && this.dragged.parent !== item && !isAtOrBelow(item, this.dragged);
    node.draggable = item.parent !== null;
    node.ondragstart = () => void (this.dragged = item);
    node.ondragend = () => void (this.dragged = null);
    node.ondragleave = () => node.classList.remove("target");
    node.ondragover = (event) => {
      if (node.classList.toggle("target", fits())) event.preventDefault();
    };
    node.ondrop = (event) => {
      const { dragged } = this;
      event.preventDefault();
      node.classList.remove("target");
      if (dragged && fits()) move(dragged, item).then(() => this.moved(dragged, item), (error) => toast(explain(error)));
    };
  }

  /**
   * @param {Item} item
   * @param {Item} parent
   */
  moved(item, parent) {
    return this.changed(t("Moved {name} below {parent}.", { name: item.name, parent: parent.name }), parent, item);
  }

  /** @param {Item} item */
  async askToMove(item) {
    const targets = this.items.filter((other) => other !== item.parent && !isAtOrBelow(other, item)).sort((a, b) => rank(a) - rank(b));
    const body = await picker(t("Put it below"), (search) => targets.filter((target) => nameHas(target, search)).slice(0, BATCH)
      .map((target) => ({ value: target.id, label: target.name, note: target.parent ? t("Below {name}", { name: target.parent.name }) : t("At the top") })));
    let parent = item;
    const run = (/** @type {Record<string, string>} */ values) => move(item, (parent = targets.find(({ id }) => id === picked(values)) ?? item));
    if (await ask({ title: t("Move {name}", { name: item.name }), body, action: t("Move"), run })) await this.moved(item, parent);
  }

  /** @param {Item} parent */
  async askToAdd(parent) {
    const question = { title: parent.parent ? t("New team below {name}", { name: parent.name }) : t("New team"), body: teamFields(), action: t("Add team") };
    const countNamesakes = async (/** @type {Record<string, string>} */ { name }) => (await readStructure())
      .filter((item) => item.isTeam && item.parent?.id === parent.id && item.name === name.trim()).length;
    const run = creatingOnce(countNamesakes, (values) => createTeam({ ...values, target_id: parent.id }));
    if (await ask({ ...question, run })) await this.changed(t("Added the team."), parent);
  }

  /** @param {Item} team */
  async askToRename(team) {
    const question = { title: t("Rename {name}", { name: team.name }), body: teamFields(team), action: t("Save") };
    const run = savingChanges({ name: team.name, description: team.note }, () => readTeam(team.entity), (changes) => updateTeam({ ...changes, id: team.entity }));
    if (await ask({ ...question, run })) await this.changed(t("Saved the team."), team.parent ?? team, team);
  }

  /** @param {Item} team */
  async askToDelete(team) {
    const { name } = team;
    const question = { title: t("Delete “{name}”?", { name }), body: t("Nobody is in this team."), action: t("Delete"), danger: true };
    if (await ask({ ...question, run: () => deleteTeam(team.entity) })) await this.changed(t("Deleted “{name}”.", { name }), team.parent ?? team);
  }
}

/**
 * The top comes first, then teams, then people who lead others.
 * @param {Item} item
 */
const rank = (item) => (!item.parent ? 0 : item.isTeam ? 1 : item.children.length > 0 ? 2 : 3);

/** @type {(a: Item, b: Item) => number} */
const byRank = (a, b) => rank(a) - rank(b) || compare(a.name, b.name);

/** @param {Item} [team] */
function teamFields(team) {
  return [textField(t("Name"), "name", team?.name, required), textField(t("Description (optional)"), "description", team?.note)];
}
