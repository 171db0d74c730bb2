// The cards about who approves: a member's delegate, the calendar of budgets, and members who await approval.

import { APIError, request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { day, t } from "../lib/i18n.js";
import { fullName } from "../lib/people.js";
import { savingChanges } from "../lib/saving.js";
import { RULES_EDIT, USERS_VIEW } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { field, required, select, textField } from "../parts/form.js";
import { factCard } from "../parts/layout.js";
import { attempt, done } from "../parts/states.js";

/** @typedef {import("../lib/session.js").Session} Session */
/** @typedef {{id: string, email: string, firstname: string, lastname: string}} Newcomer */

export async function delegateCard() {
  const { customer: { delegate } } = await request("{ customer { delegate: approval_delegate { name email starts_on ends_on } } }");
  const edit = async () => {
    const body = [
      textField(t("Your delegate's email"), "delegate_email", delegate?.email, { ...required, inputMode: "email" }),
      h("div", { className: "pair" },
        textField(t("First day"), "starts_on", delegate?.starts_on, { type: "date", required: true }),
        textField(t("Last day"), "ends_on", delegate?.ends_on, { type: "date", required: true })),
    ];
    const run = async (/** @type {Record<string, string>} */ input) => {
      if (input.ends_on < input.starts_on) throw new APIError(t("The last day is before the first."), { code: "DATES" });
      await request("mutation($input: ApprovalDelegateInput!) { setApprovalDelegate(input: $input) { name } }", { input });
    };
    if (await ask({ title: t("I am away"), body, action: t("Save"), run })) done(t("Your delegate is saved."));
  };
  const clear = () => request("mutation { clearApprovalDelegate }").then(() => done(t("You have no delegate now.")));
  const text = delegate
    ? t("{name} may answer for you from {first} to {last}.", { name: delegate.name || t("Your delegate"), first: day(delegate.starts_on), last: day(delegate.ends_on) })
    : t("While you are away, a colleague can answer for you.");
  return h("div", { className: "card row apart" }, h("p", {}, text),
    h("div", { className: "row" }, delegate && h("button", { onclick: attempt(clear) }, t("I am back")), h("button", { onclick: edit }, t("I am away"))));
}

async function readCalendar() {
  const { company: { calendar } } = await request("{ company { calendar { time_zone fiscal_year_start_month } } }");
  return { zone: calendar.time_zone, month: String(calendar.fiscal_year_start_month) };
}

/** @param {Session} session */
export function calendarCard(session) {
  const { time_zone: zone, fiscal_year_start_month: month } = session.calendar;
  const months = Array.from({ length: 12 }, (_, i) => [String(i + 1), day(`2000-${String(i + 1).padStart(2, "0")}-01`, { month: "long" })]);
  const edit = async () => {
    const zones = [...new Set([zone, "UTC", ...Intl.supportedValuesOf("timeZone")])].map((name) => [name, name]);
    const body = [
      field(t("Time zone"), select(zones, { name: "zone", value: zone })),
      field(t("The fiscal year starts in"), select(months, { name: "month", value: String(month) })),
    ];
    const run = savingChanges({ zone, month: String(month) }, readCalendar, async (changes, now) => {
      const chosen = { ...now, ...changes };
      const input = { time_zone: chosen.zone, fiscal_year_start_month: Number(chosen.month) };
      await request("mutation($input: CompanyCalendarInput!) { setCompanyCalendar(input: $input) { time_zone } }", { input });
    });
    if (await ask({ title: t("Edit calendar"), body, action: t("Save"), run })) done(t("The calendar is saved."));
  };
  return factCard(t("Calendar"), session.may(RULES_EDIT) && h("button", { onclick: edit }, t("Edit calendar")), [
    [t("Time zone"), zone], [t("The fiscal year starts in"), months[month - 1][1]],
  ]);
}

/** @param {{id: string, email: string}[]} some */
function approving(some) {
  return attempt(async () => {
    // The email is the one on the screen, so that nobody who has been swapped in since is approved.
    for (const { id, email } of some) await request("mutation($id: ID!, $email: String) { approveCompanyUser(id: $id, expected_email: $email) }", { id, email });
    done(t("Your approval is saved."));
  });
}

/**
 * @param {Session} session
 * @param {{id: string, email: string, awaits_approval: boolean} | null} buyer
 */
export function approveBuyerButton(session, buyer) {
  return buyer?.awaits_approval && session.may(RULES_EDIT) && h("button", { onclick: approving([buyer]) }, t("Approve {email}", { email: buyer.email }));
}

/**
 * @param {{approved: false} | {awaits_approval: true}} filter
 * @returns {Promise<{items: Newcomer[], total_count: number}>}
 */
export async function listNewcomers(filter) {
  const query = "query($filter: CompanyUsersFilterInput) { company { users(filter: $filter, pageSize: 50) { total_count items { id email firstname lastname } } } }";
  return (await request(query, { filter })).company.users;
}

/** @param {Session} session */
export async function newcomersCard(session) {
  if (!session.may(RULES_EDIT) || !session.may(USERS_VIEW)) return null;
  const { items, total_count: total } = await listNewcomers({ awaits_approval: true });
  const newcomers = items.filter(({ id }) => id !== session.me.id);
  return newcomers.length > 0 && h("section", { className: "card stack" },
    h("div", { className: "row apart" }, h("h2", {}, t("Awaiting approval ({total})", { total })),
      newcomers.length > 1 && h("button", { onclick: approving(newcomers) }, t("Approve all shown"))),
    h("p", { className: "muted" }, t("The administrator decides each of their orders until you approve them.")),
    newcomers.map((person) => h("div", { className: "row apart" },
      h("div", {}, fullName(person), h("p", { className: "muted small" }, person.email)),
      h("button", { "aria-label": t("Approve {email}", { email: person.email }), onclick: approving([person]) }, t("Approve")))));
}
