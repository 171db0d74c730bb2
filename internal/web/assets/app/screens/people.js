import { fill, h } from "../lib/dom.js";
import { download } from "../lib/files.js";
import { t } from "../lib/i18n.js";
import { PEOPLE_PAGE, fullName, listInvitations, listPeople, roleName } from "../lib/people.js";
import { listRoles } from "../lib/roles.js";
import { toID, toNumber } from "../lib/router.js";
import { ADMINISTRATOR, ROLES_VIEW, USERS_EDIT } from "../lib/session.js";
import { listTeams, move } from "../lib/teams.js";
import { ask } from "../parts/dialog.js";
import { field, searchBox, select } from "../parts/form.js";
import { heading, table } from "../parts/layout.js";
import { filteredList } from "../parts/pagedlist.js";
import { accountBadge, statusBadge } from "../parts/person.js";
import { attempt, done } from "../parts/states.js";
import { newcomersCard } from "./approvers.js";
import { askToAdd } from "./people-add.js";
import { askToChangeRoles } from "./people-roles.js";

/** @typedef {import("../lib/people.js").Person} Person */
/** @typedef {{structure_id: string, name: string}} Team */

/** @type {import("../main.js").Screen} */
export async function peopleScreen(session, { query }) {
  const [roles, teams, invitations] = await Promise.all([session.may(ROLES_VIEW) ? listRoles() : [], listTeams(), listInvitations(1)]);
  const numbered = (/** @type {{id: string, name: string}[]} */ all) => all.map(({ id, name }) => [toNumber(id), name]);
  /** @type {["role" | "team" | "status" | "sort", string, string[][]][]} */
  const filters = [
    ["role", t("Role"), [["", t("Any role")], ...numbered(roles)]],
    ["team", t("Team"), [["", t("Any team")], ...numbered(teams)]],
    ["status", t("Status"), [["", t("Any status")], ["ACTIVE", t("Active")], ["INVITED", t("Invited")], ["INACTIVE", t("Inactive")]]],
    ["sort", t("Order of the list"), [["", t("As added")], ["NAME", t("By last name")], ["EMAIL", t("By email")], ["JOB_TITLE", t("By job title")]]],
  ];
  const which = { search: query.get("search") ?? "", role: "", team: "", status: "", sort: "" };
  for (const [name, , options] of filters) which[name] = options.find(([value]) => value === query.get(name))?.[0] ?? "";

  const mayEdit = session.may(USERS_EDIT);
  const selection = mayEdit ? new Selection(session, teams) : null;
  const read = (/** @type {number} */ page) => {
    const [role, team] = [which.role, which.team].map((number) => (number ? toID(number) : undefined));
    return listPeople({ ...which, role, team, page });
  };
  /** @type {(people: Person[], total: number) => import("../lib/dom.js").Child} */
  const draw = (people, total) => {
    const boxes = selection?.boxes(people);
    const columns = [t("Name"), t("Roles"), t("Team"), t("Job title"), t("Status")];
    return [
      table(t("People"), boxes ? [h("th", { scope: "col", className: "pick", "data-label": boxes.all.ariaLabel }, boxes.all), ...columns] : columns,
        people.map((person, i) => row(person, boxes && h("td", { className: "pick" }, boxes.each[i]))), "cards"),
      total <= PEOPLE_PAGE && h("p", { className: "muted small" }, t("{count} people", { count: total })),
    ];
  };
  const { area, filter } = await filteredList(query, {
    read, draw, filters: which, size: PEOPLE_PAGE, what: t("People"), nothing: t("Nobody matches this search."),
  });
  return [
    heading(t("People"), t("Everyone who buys for {company}.", { company: session.company.name }),
      h("a", { className: "button", href: "#/invitations" }, t("Invitations ({total})", { total: invitations.total_count })),
      mayEdit && h("a", { className: "button", href: "#/import" }, t("Add many")),
      mayEdit && h("button", { className: "primary", onclick: attempt(() => askToAdd(session, teams)) }, t("Add colleague"))),
    await newcomersCard(session),
    h("div", { className: "row filters" },
      searchBox(t("Search people"), which.search, (search) => filter({ search }), 150),
      filters.map(([name, label, options]) => options.length > 1 && select(options, {
        "aria-label": label, value: which[name], onchange: (/** @type {any} */ event) => filter({ [name]: event.target.value }),
      }))),
    area,
    h("div", { className: "row no-print" },
      h("button", { onclick: attempt(() => download("CSV")) }, t("Download people (CSV)")),
      h("button", { onclick: attempt(() => download("XLSX")) }, t("Download access review (Excel)"))),
    selection?.element,
  ];
}

/**
 * @param {Team[]} teams
 * @param {Person[]} people
 */
async function askToMove(teams, people) {
  const body = field(t("Team"), select(teams.map((team) => [team.structure_id, team.name]), { name: "team" }), t("Whoever is below them moves along."));
  const run = async (/** @type {Record<string, string>} */ { team }) => {
    for (const person of people) await move({ id: person.structure_id }, { id: team });
  };
  if (await ask({ title: t("Move to a team"), body, action: t("Save"), run })) done(t("Saved the changes."));
}

/** The people who are ticked. They stay so across pages and searches. */
class Selection {
  /** @type {Map<string, Person>} */
  people = new Map();
  /** @type {() => void} */
  paint = () => {};

  /**
   * @param {import("../lib/session.js").Session} session
   * @param {Team[]} teams
   */
  constructor(session, teams) {
    this.count = h("p", { role: "status" });
    this.element = h("div", { className: "card row apart selection", hidden: true }, this.count,
      h("div", { className: "row" },
        h("button", { onclick: () => this.set([...this.people.values()], false) }, t("Clear selection")),
        teams.length > 0 && h("button", { onclick: () => askToMove(teams, [...this.people.values()]) }, t("Move to a team")),
        h("button", { className: "primary", onclick: attempt(() => askToChangeRoles(session, [...this.people.values()])) }, t("Change roles"))));
  }

  /**
   * @param {Person[]} people
   * @param {boolean} ticked
   */
  set(people, ticked) {
    for (const person of people) {
      if (ticked) this.people.set(person.id, person);
      else this.people.delete(person.id);
    }
    this.element.hidden = this.people.size === 0;
    fill(this.count, t("{count} people selected", { count: this.people.size }));
    this.paint();
  }

  /**
   * Makes the checkboxes for one page. The administrator has none.
   * @param {Person[]} page
   */
  boxes(page) {
    const people = page.filter((person) => person.roles[0].id !== ADMINISTRATOR);
    /** @type {(label: string, some: Person[]) => HTMLInputElement} */
    const box = (label, some) => h("input", { type: "checkbox", "aria-label": label, onchange: (/** @type {any} */ event) => this.set(some, event.target.checked) });
    const all = box(t("Select everyone on this page"), people);
    const each = page.map((person) => people.includes(person) && box(t("Select {name}", { name: fullName(person) }), [person]));
    this.paint = () => {
      const ticked = people.filter(({ id }) => this.people.has(id)).length;
      Object.assign(all, { checked: ticked > 0 && ticked === people.length, indeterminate: ticked > 0 && ticked < people.length });
      each.forEach((input, i) => input && (input.checked = this.people.has(page[i].id)));
    };
    this.paint();
    return { all, each };
  }
}

/**
 * @param {Person} person
 * @param {import("../lib/dom.js").Child} box
 */
function row(person, box) {
  return h("tr", {}, box,
    h("th", { scope: "row" },
      h("a", { href: `#/people/${toNumber(person.id)}` }, fullName(person)),
      h("p", { className: "muted small plain" }, person.email), accountBadge(person)),
    h("td", {}, person.roles.map(roleName).join(", ")),
    h("td", { className: "minor" }, person.team?.name),
    h("td", { className: "minor" }, person.job_title || null),
    h("td", {}, statusBadge(person)));
}
