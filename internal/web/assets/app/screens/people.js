import { APIError } from "../lib/api.js";
import { counted, h } from "../lib/dom.js";
import { PEOPLE_PAGE, addPerson, fullName, listPeople } from "../lib/people.js";
import { assignableRoles } from "../lib/roles.js";
import { go, keep, toNumber } from "../lib/router.js";
import { USERS_EDIT } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { field, searchBox } from "../parts/form.js";
import { heading, pageIn, pager, table } from "../parts/layout.js";
import { attempt, empty, load, pageOrFirst, toast } from "../parts/states.js";

/** @typedef {import("../lib/people.js").Person} Person */

const statuses = [["", "Everyone"], ["ACTIVE", "Active"], ["INACTIVE", "Inactive"]];

/** @type {import("../main.js").Screen} */
export async function peopleScreen(session, { query }) {
  const which = { search: query.get("search") ?? "", status: statuses.find(([value]) => value === query.get("status"))?.[0] ?? "", page: pageIn(query) };
  const area = h("div", { className: "stack" });

  /** @type {() => Promise<unknown>} */
  const show = () => load(area, async () => {
    const { items, total_count: total, page } = await pageOrFirst(which.page, (n) => listPeople({ ...which, page: n }));
    if (total === 0) return empty("Nobody matches this search.");
    const columns = ["Name", "Roles", h("th", { scope: "col", className: "wide-only" }, "Job title"), "Status"];
    return [
      table("People", columns, items.map(row), "people"),
      pager({ page, size: PEOPLE_PAGE, total, what: "People" }, (to) => update({ page: to }))
        || h("p", { className: "muted small" }, counted(total, "person", "people")),
    ];
  });
  const update = (/** @type {Partial<typeof which>} */ change) => {
    Object.assign(which, { page: 1 }, change);
    keep({ ...which, page: which.page > 1 && which.page });
    return show();
  };
  let typing = 0;
  const search = searchBox("Search people", which.search, (value) => {
    clearTimeout(typing);
    typing = setTimeout(() => search.isConnected && update({ search: value }), 150);
  });
  const status = h("select", { "aria-label": "Status", value: which.status, onchange: () => update({ status: status.value }) },
    statuses.map(([value, label]) => h("option", { value }, label)));

  await show();
  return [
    heading("People", `Everyone who buys for ${session.company.name}.`,
      session.may(USERS_EDIT) && h("button", { className: "primary", onclick: attempt(() => askToAdd(session)) }, "Add colleague")),
    h("div", { className: "row" }, search, status),
    area,
  ];
}

/** @param {Person} person */
function row(person) {
  return h("tr", {},
    h("th", { scope: "row" },
      h("a", { href: `#/people/${toNumber(person.id)}` }, fullName(person)),
      h("p", { className: "muted small plain" }, person.email)),
    h("td", { className: "wraps" }, person.roles.map((role) => role.name).join(", ")),
    h("td", { className: "wraps wide-only" }, person.job_title),
    h("td", {}, statusBadge(person)));
}

/** @param {Person} person */
export function statusBadge(person) {
  return person.status === "ACTIVE" ? h("span", { className: "badge good" }, "Active") : h("span", { className: "badge" }, "Inactive");
}

/** @param {import("../lib/session.js").Session} session */
async function askToAdd(session) {
  const roles = await assignableRoles(session);
  /** @type {(name: string, required: boolean) => HTMLInputElement} */
  const input = (name, required) => h("input", { name, required, type: "text", maxLength: 255, autocomplete: "off" });
  let outcome = "";
  const added = await ask({
    title: "Add colleague",
    action: "Add colleague",
    body: [
      h("div", { className: "pair" }, field("First name", input("firstname", true)), field("Last name", input("lastname", true))),
      field("Email", Object.assign(input("email", true), { inputMode: "email" }), "They get a mail with a link to join."),
      h("div", { className: "pair" }, field("Job title (optional)", input("job_title", false)), field("Telephone (optional)", input("telephone", false))),
      field("Role", h("select", { name: "role_id" }, roles.map((role) => h("option", { value: role.id, selected: role.is_default }, role.name)))),
    ],
    run: async (values) => {
      try {
        await addPerson(values);
        outcome = `Added ${values.email}.`;
      } catch (error) {
        // Adobe's API reports an invitation as an error.
        if (!(error instanceof APIError && error.code === "INVITATION_SENT")) throw error;
        outcome = `${values.email} has an account already and was invited. They appear here once they accept.`;
      }
    },
  });
  if (!added) return;
  toast(outcome);
  go();
}
