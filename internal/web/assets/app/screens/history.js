// The timeline of all events that the member may read.

import { h } from "../lib/dom.js";
import { EVENTS_PAGE, readEvents } from "../lib/events.js";
import { t, when } from "../lib/i18n.js";
import { fullName, readPerson } from "../lib/people.js";
import { listRoles, readRoles, readVersion, restoreRole } from "../lib/roles.js";
import { go, keep, toID, toNumber } from "../lib/router.js";
import { ROLES_EDIT, ROLES_VIEW, USERS_VIEW } from "../lib/session.js";
import { readStructure } from "../lib/teams.js";
import { ask, tell } from "../parts/dialog.js";
import { field, select } from "../parts/form.js";
import { delta, heading } from "../parts/layout.js";
import { filteredList } from "../parts/pagedlist.js";
import { personPicker, picked } from "../parts/picker.js";
import { attempt, done } from "../parts/states.js";
import { moveIn, particulars, sentence } from "../parts/story.js";

/** @typedef {import("../lib/events.js").CompanyEvent} CompanyEvent */
/** @typedef {import("../lib/roles.js").Role} Role */
/** @typedef {import("../lib/session.js").Session} Session */

/** @param {string} typed A date field passes through years such as 0002 while it is typed into. */
const wholeDay = (typed) => (/^[1-9]\d{3}-\d\d-\d\d$/.test(typed) ? typed : undefined);

/** @type {import("../main.js").Screen} */
export async function historyScreen(session, { query }) {
  const given = (/** @type {string} */ name) => query.get(name) ?? "";
  const which = { person: given("person"), role: given("role"), from: given("from"), to: given("to") };
  const roles = new Map((session.may(ROLES_VIEW) ? await listRoles() : []).map((role) => [role.id, role]));

  const read = (/** @type {number} */ page) => {
    const [user, role] = [which.person, which.role].map((number) => (number ? toID(number) : undefined));
    return readEvents({ user, role, from: wholeDay(which.from), to: wholeDay(which.to), page });
  };
  const draw = async (/** @type {CompanyEvent[]} */ page) => {
    const places = new Map((page.some(moveIn) ? await readStructure() : []).map(({ id, name }) => [id, name]));
    return [...Map.groupBy(page, (event) => when(event.created_at, { dateStyle: "full" }))].map(([day, events]) => [
      h("h2", {}, day),
      h("ol", { className: "card timeline" }, events.map((event) => entry(session, event, roles.get(event.role_id ?? ""), places))),
    ]);
  };
  const choosePerson = (/** @type {string} */ person) => {
    keep({ ...which, person });
    go();
  };
  const [person, { area, filter }] = await Promise.all([
    session.may(USERS_VIEW) && personFilter(which.person, choosePerson),
    filteredList(query, { read, draw, filters: which, size: EVENTS_PAGE, what: t("Changes"), nothing: t("Nothing matches this search.") }),
  ]);
  const bound = (/** @type {"role" | "from" | "to"} */ name) => ({ value: which[name], onchange: (/** @type {any} */ event) => filter({ [name]: event.target.value }) });

  const options = [["", t("Any role")], ...[...roles.values()].map(({ id, name }) => [toNumber(id), name])];
  if (!options.some(([value]) => value === which.role)) options.push([which.role, t("A deleted role")]);
  return [
    heading(t("History"), t("Who changed what, newest first.")),
    h("div", { className: "row filters labelled no-print" },
      person,
      roles.size > 0 && field(t("Role"), select(options, bound("role"))),
      field(t("From"), h("input", { type: "date", ...bound("from") })),
      field(t("To"), h("input", { type: "date", ...bound("to") }))),
    area,
  ];
}

/**
 * @param {string} number
 * @param {(number: string) => void} choose
 */
async function personFilter(number, choose) {
  if (number) {
    const name = await readPerson(toID(number)).then(fullName, () => t("A former colleague"));
    return h("button", { onclick: () => choose(""), title: t("Show everyone") }, t("About {name}", { name }), " ✕");
  }
  const open = async () => {
    let id = "";
    const run = async (/** @type {Record<string, string>} */ values) => (id = picked(values));
    if (await ask({ title: t("Choose a person"), body: await personPicker(t("Show the changes about")), action: t("Show"), run })) choose(toNumber(id));
  };
  return h("button", { onclick: attempt(open) }, t("Choose a person"));
}

/**
 * @param {Session} session
 * @param {CompanyEvent} event
 * @param {Role | undefined} now The role as it is, unless it is deleted.
 * @param {Map<string, string>} places
 */
function entry(session, event, now, places) {
  const { role_id: id, role_version: version } = event;
  const name = event.role_name ?? "";
  const time = when(event.created_at, { timeStyle: "short" });
  return h("li", {},
    h("div", { className: "stack tight" },
      h("div", {},
        h("p", {}, sentence(event, h("strong", {}, now ? h("a", { href: `#/roles/${toNumber(now.id)}` }, name) : name))),
        h("p", { className: "muted small" }, time, version && ` · ${t("version {version}", { version })}`)),
      particulars(session.tree, event, places)),
    id && version && session.may(ROLES_EDIT) && version !== now?.version
      && h("button", { "aria-label": t("Restore version {version} of {name}", { version, name }), onclick: attempt(() => askToRestore(session, id, version, now)) }, t("Restore")));
}

/**
 * @param {Session} session
 * @param {string} id
 * @param {number} version
 * @param {Role | undefined} listed
 */
async function askToRestore(session, id, version, listed) {
  const [past, [now]] = await Promise.all([readVersion(id, version), readRoles(listed ? [id] : [])]);
  const { name } = past;
  if (!session.covers([...past.permissions, ...(now?.grants ?? [])])) {
    await tell(t("“{name}” cannot be restored", { name }), t("It allows things that you may not do yourself."));
    return;
  }
  const change = session.tree.difference(now?.grants ?? new Set(), new Set(past.permissions));
  /** @type {import("../lib/dom.js").Children} */
  const changes = [
    now === undefined && h("p", {}, t("The deleted role comes back. Nobody holds it yet.")),
    now !== undefined && now.name !== name && h("p", {}, t("The name becomes “{name}”.", { name })),
    now !== undefined && (now.description ?? "") !== past.description && h("p", {}, t("The description becomes “{description}”.", { description: past.description })),
    session.tree.permissions([...change.granted, ...change.revoked]).length > 0 && [
      h("div", { className: "scrolls", role: "region", "aria-label": t("Changes"), tabIndex: 0 }, delta(session.tree, change)),
      now?.users_count > 0 && h("p", { className: "muted small" }, t("This applies at once to {count} people.", { count: now.users_count })),
    ],
  ].filter(Boolean);
  const body = changes.length > 0 ? changes : t("There is nothing to change.");
  if (await ask({ title: t("Restore version {version} of “{name}”?", { version, name }), body, action: t("Restore"), run: () => restoreRole(id, version, now?.version ?? 0) })) {
    done(t("Restored “{name}”.", { name }));
  }
}
