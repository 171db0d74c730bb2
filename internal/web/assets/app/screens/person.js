import { fill, h } from "../lib/dom.js";
import { list, t } from "../lib/i18n.js";
import { checkPerson, fullName, readPerson, removePerson, roleName, updatePerson } from "../lib/people.js";
import { openOrdersOf } from "../lib/purchases.js";
import { assignableRoles, readRoles } from "../lib/roles.js";
import { toID, toNumber } from "../lib/router.js";
import { savingChanges } from "../lib/saving.js";
import { ADMINISTRATOR, ROLES_VIEW, USERS_EDIT, USERS_VIEW } from "../lib/session.js";
import { readStructure } from "../lib/teams.js";
import { shareOf } from "../lib/tree.js";
import { ask } from "../parts/dialog.js";
import { back, factCard, heading, resourceRow, table } from "../parts/layout.js";
import { accountBadge, statusBadge } from "../parts/person.js";
import { rolePicker } from "../parts/rolepicker.js";
import { shareBadge } from "../parts/share.js";
import { attempt, done, empty } from "../parts/states.js";
import { personFields } from "./people-add.js";
import { change } from "./people-roles.js";
import { ownActions } from "./self.js";

/** @typedef {import("../lib/people.js").Person} Person */
/** @typedef {import("../lib/people.js").Check} Check */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function personScreen(session, { path }) {
  const person = await readPerson(path[0] === "me" ? null : toID(path[1]));
  const isMe = person.id === session.me.id;
  const isAdministrator = person.roles[0].id === ADMINISTRATOR;
  const [obstacle, checks] = await Promise.all([
    session.may(USERS_EDIT) && !isMe && obstacleTo(session, person),
    (isMe || session.may(ROLES_VIEW)) && checkPerson(person.id, [...session.tree.all.keys()]),
  ]);
  const mayEdit = session.may(USERS_EDIT) && !obstacle;
  const roleLink = (/** @type {Person["roles"][0]} */ role) => (session.may(ROLES_VIEW) && !isAdministrator
    ? h("a", { href: `#/roles/${toNumber(role.id)}` }, role.name)
    : roleName(role));
  return [
    path[0] !== "me" && back("#/people", t("People")),
    heading(fullName(person), [person.email, " ", statusBadge(person), " ", accountBadge(person)],
      isMe ? ownActions(session, person) : mayEdit && [
        h("button", { onclick: attempt(() => askToSwitch(person)) }, person.status === "ACTIVE" ? t("Deactivate") : t("Activate")),
        h("button", { className: "danger", onclick: attempt(() => askToRemove(person)) }, t("Remove")),
      ]),
    obstacle && h("p", { className: "notice" }, obstacle),
    factCard(t("In the company"), [
      session.may(USERS_VIEW) && h("a", { className: "button", href: `#/history?person=${toNumber(person.id)}` }, t("History of this person")),
      mayEdit && h("button", { onclick: () => askForDetails(person) }, t("Edit")),
      mayEdit && !isAdministrator && h("button", { onclick: attempt(() => askForRoles(session, person)) }, t("Change roles")),
    ], [
      [t("Roles"), person.roles.map((role, i) => [i > 0 && ", ", roleLink(role)])],
      [t("Team"), person.team?.name], [t("Job title"), person.job_title], [t("Telephone"), person.telephone],
    ]),
    checks ? permissions(session, checks, isMe) : empty(t("To see what a colleague may do, you need the permission to view roles.")),
  ];
}

/**
 * Says why someone who may manage users cannot change this one.
 * @param {Session} session
 * @param {Person} person
 */
async function obstacleTo(session, person) {
  if (person.roles[0].id === ADMINISTRATOR) return t("The administrator holds every permission. Only they or the shop can appoint another.");
  const roles = session.may(ROLES_VIEW) ? await readRoles(person.roles.map(({ id }) => id)) : [];
  return !roles.every((role) => session.covers(role.grants)) && t("You cannot change this person, because they may do things that you may not.");
}

/** @type {Record<string, string>} */
const reasons = {
  ADMINISTRATOR: t("As administrator"),
  NOT_GRANTED: t("No role allows it"),
  MEMBER_INACTIVE: t("Inactive"),
  AWAITS_APPROVAL: t("Awaits approval"),
  LINK_UNPROVED: t("The account at the shop is not confirmed"),
  COMPANY_STATUS: t("The company is blocked"),
};

/**
 * @param {Session} session
 * @param {Check[]} checks In tree order.
 * @param {boolean} isMe
 */
function permissions(session, checks, isMe) {
  const area = h("div");
  const onlyAllowed = h("input", { type: "checkbox", onchange: () => show() });
  const granted = new Set(checks.filter(({ allowed }) => allowed).map(({ resource }) => resource));
  const show = () => {
    const rows = [...session.tree.all.values()].flatMap((resource, i) => {
      const { allowed, reason, granted_by: roles } = checks[i];
      const share = shareOf(resource, granted);
      if (onlyAllowed.checked && share.state === "none") return [];
      if (resource.heading) return resourceRow(resource, h("td", { colSpan: 2 }, shareBadge(share)));
      return resourceRow(resource,
        h("td", {}, h("span", { className: allowed ? "badge good" : "badge" }, allowed ? t("Yes") : t("No")), " ", allowed && resource.children.length > 0 && shareBadge(share)),
        h("td", { className: allowed ? "through" : "through muted" }, reasons[reason] ?? roles.join(", ")));
    });
    fill(area, rows.length > 0 ? table(t("Permissions"), [t("Permission"), t("Allowed"), t("Through")], rows, "outline checks") : empty(t("Nothing is allowed.")));
  };
  show();
  return [
    h("div", { className: "row apart" },
      h("h2", {}, isMe ? t("What you may do") : t("What they may do")),
      h("label", { className: "choice no-print" }, onlyAllowed, t("Only what is allowed"))),
    area,
  ];
}

/** @param {Person} person */
async function askForDetails(person) {
  const body = personFields(person, t("With a new email they are signed out, and must accept a link that goes to it."));
  const run = savingChanges(person, () => readPerson(person.id), (changes) => updatePerson({ ...changes, id: person.id }));
  if (await ask({ title: t("Edit {name}", { name: fullName(person) }), body, action: t("Save"), run })) done(t("Saved the changes."));
}

/**
 * @param {Session} session
 * @param {Person} person
 */
async function askForRoles(session, person) {
  const held = person.roles.map(({ id }) => id);
  const others = (await assignableRoles(session)).filter(({ id }) => !held.includes(id));
  const picker = rolePicker(t("The permissions of all ticked roles add up"), [...person.roles, ...others], held);
  // Only what was ticked and cleared here is applied.
  const run = () => change(person.id, (now) => {
    const chosen = picker.chosen();
    return [...new Set([...now.filter((id) => chosen.includes(id) || !held.includes(id)), ...chosen.filter((id) => !held.includes(id))])];
  });
  if (await ask({ title: t("Roles of {name}", { name: fullName(person) }), body: picker.element, action: t("Save roles"), run })) done(t("Saved the roles."));
}

/**
 * Says what else happens when someone loses access.
 * @param {Person} person
 */
async function consequences(person) {
  const [orders, structure] = await Promise.all([openOrdersOf(person.id), readStructure()]);
  const place = structure.find(({ id }) => id === person.structure_id);
  let manager = place?.parent;
  while (manager?.isTeam) manager = manager.parent;
  const below = place?.children.map(({ name }) => name) ?? [];
  return [
    h("p", {}, orders.length > 0 ? t("These open purchase orders are cancelled: {numbers}.", { numbers: list(orders) }) : t("Any open purchase order of theirs is cancelled.")),
    below.length > 0 && h("p", {}, t("{manager} becomes the manager of {names}.", { manager: manager?.name ?? "", names: list(below) })),
  ];
}

/** @param {Person} person */
async function askToSwitch(person) {
  const name = fullName(person);
  const [status, action, title, body, outcome] = person.status === "ACTIVE"
    ? ["INACTIVE", t("Deactivate"), t("Deactivate {name}?", { name }), t("They lose access at once, and keep their roles for when you activate them again."), t("Deactivated {name}.", { name })]
    : ["ACTIVE", t("Activate"), t("Activate {name}?", { name }), t("They get their access back at once, with the roles that they hold."), t("Activated {name}.", { name })];
  const more = status === "INACTIVE" && await consequences(person);
  if (await ask({ title, body: [h("p", {}, body), more], action, run: () => updatePerson({ id: person.id, status }) })) done(outcome);
}

/** @param {Person} person */
async function askToRemove(person) {
  const name = fullName(person);
  const body = [h("p", {}, t("They leave the company and lose their roles. Their account with the shop stays.")), await consequences(person)];
  if (await ask({ title: t("Remove {name}?", { name }), body, action: t("Remove"), danger: true, run: () => removePerson(person.id) })) {
    done(t("Removed {name}.", { name }), "#/people");
  }
}
