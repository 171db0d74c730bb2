import { fill, h } from "../lib/dom.js";
import { checkPerson, fullName, readPerson, removePerson, updatePerson } from "../lib/people.js";
import { assignableRoles, readRoles } from "../lib/roles.js";
import { go, toID, toNumber } from "../lib/router.js";
import { ADMINISTRATOR, ROLES_VIEW, USERS_EDIT } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { back, heading, resourceRow, table } from "../parts/layout.js";
import { rolePicker } from "../parts/rolepicker.js";
import { attempt, empty, toast } from "../parts/states.js";
import { statusBadge } from "./people.js";

/** @typedef {import("../lib/people.js").Person} Person */
/** @typedef {import("../lib/people.js").Check} Check */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function personScreen(session, { path }) {
  const person = await readPerson(path[0] === "me" ? null : toID(path[1]));
  const isMe = person.id === session.me.id;
  const [obstacle, checks] = await Promise.all([
    session.may(USERS_EDIT) && obstacleTo(session, person),
    (isMe || session.may(ROLES_VIEW)) && checkPerson(person.id, [...session.tree.all.keys()]),
  ]);
  const mayEdit = session.may(USERS_EDIT) && !obstacle;
  const roleLink = (/** @type {Person["roles"][0]} */ role) => (session.may(ROLES_VIEW) && role.id !== ADMINISTRATOR
    ? h("a", { href: `#/roles/${toNumber(role.id)}` }, role.name)
    : role.name);

  return [
    path[0] !== "me" && back("#/people", "People"),
    heading(fullName(person), [[person.job_title, person.email].filter(Boolean).join(" · "), " ", statusBadge(person)],
      mayEdit && !isMe && [
        h("button", { onclick: () => askToSwitch(person) }, person.status === "ACTIVE" ? "Deactivate" : "Activate"),
        h("button", { className: "danger", onclick: () => askToRemove(person) }, "Remove"),
      ]),
    obstacle && h("p", { className: "notice" }, obstacle),
    h("section", { className: "card row apart" },
      h("div", {}, h("h2", {}, "Roles"), h("p", {}, person.roles.map((role, i) => [i > 0 && ", ", roleLink(role)]))),
      mayEdit && h("button", { onclick: attempt(() => askForRoles(session, person)) }, "Change roles")),
    checks ? permissions(session, checks, isMe) : empty("To see what a colleague may do, you need the permission to view roles."),
  ];
}

/**
 * Says why someone who may manage users cannot change this one.
 * @param {Session} session
 * @param {Person} person
 */
async function obstacleTo(session, person) {
  if (person.roles[0].id === ADMINISTRATOR) return "The administrator holds every permission. Only the shop can appoint another.";
  const roles = session.may(ROLES_VIEW) ? await readRoles(person.roles.map(({ id }) => id)) : [];
  return !roles.every((role) => session.covers(role.grants)) && "You cannot change this person, because they may do things that you may not.";
}

/** @type {Record<string, string>} */
const reasons = {
  ADMINISTRATOR: "As administrator",
  NOT_GRANTED: "No role allows it",
  MEMBER_INACTIVE: "Inactive",
  COMPANY_STATUS: "The company is blocked",
};

/**
 * @param {Session} session
 * @param {Check[]} checks In tree order.
 * @param {boolean} isMe
 */
function permissions(session, checks, isMe) {
  const area = h("div");
  const onlyAllowed = h("input", { type: "checkbox", onchange: () => show() });
  const show = () => {
    const rows = [...session.tree.all.values()].flatMap((resource, i) => {
      const { allowed, reason, granted_by: roles } = checks[i];
      return allowed || !onlyAllowed.checked
        ? resourceRow(resource,
          h("td", {}, h("span", { className: allowed ? "badge good" : "badge" }, allowed ? "Yes" : "No")),
          h("td", { className: allowed ? "wraps" : "wraps muted" }, reasons[reason] ?? roles.join(", ")))
        : [];
    });
    fill(area, rows.length > 0 ? table("Permissions", ["Permission", "Allowed", "Through"], rows, "outline") : empty("Nothing is allowed."));
  };
  show();
  return [
    h("div", { className: "row apart" },
      h("h2", {}, isMe ? "What you may do" : "What they may do"),
      h("label", { className: "choice no-print" }, onlyAllowed, "Only what is allowed")),
    area,
  ];
}

/**
 * @param {Session} session
 * @param {Person} person
 */
async function askForRoles(session, person) {
  const held = person.roles.map(({ id }) => id);
  const others = (await assignableRoles(session)).filter(({ id }) => !held.includes(id));
  const picker = rolePicker("The permissions of all ticked roles add up", [...person.roles, ...others], held);
  const run = async () => {
    // A colleague may have changed the roles since, so only what was ticked and cleared here is applied.
    const chosen = picker.chosen();
    const kept = (await readPerson(person.id)).roles.map(({ id }) => id).filter((id) => chosen.includes(id) || !held.includes(id));
    await updatePerson({ id: person.id, role_ids: [...new Set([...kept, ...chosen.filter((id) => !held.includes(id))])] });
  };
  if (await ask({ title: `Roles of ${fullName(person)}`, body: picker.element, action: "Save roles", run })) done("Saved the roles.");
}

/** @param {Person} person */
async function askToSwitch(person) {
  const [action, status, body] = person.status === "ACTIVE"
    ? ["Deactivate", "INACTIVE", "They lose access at once, and keep their roles for when you activate them again."]
    : ["Activate", "ACTIVE", "They get their access back at once, with the roles that they hold."];
  const run = () => updatePerson({ id: person.id, status });
  if (await ask({ title: `${action} ${fullName(person)}?`, body, action, run })) done(`${action}d ${fullName(person)}.`);
}

/** @param {Person} person */
async function askToRemove(person) {
  const body = "They leave the company and lose their roles. Their account with the shop stays.";
  if (await ask({ title: `Remove ${fullName(person)}?`, body, action: "Remove", danger: true, run: () => removePerson(person.id) })) {
    done(`Removed ${fullName(person)}.`, "#/people");
  }
}

/**
 * @param {string} message
 * @param {string} [next]
 */
function done(message, next) {
  toast(message);
  go(next);
}
