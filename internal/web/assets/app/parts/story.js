// An event in words.

import { h } from "../lib/dom.js";
import { day, money, rich, t } from "../lib/i18n.js";
import { delta, tally } from "./layout.js";

/** @typedef {import("../lib/events.js").CompanyEvent} CompanyEvent */
/** @typedef {import("../lib/dom.js").Child} Child */

// A longer list of resources is folded away.
const UNFOLDED = 6;

/** @type {Record<string, (names: Record<string, Child>) => Child>} */
const sentences = {
  "role.created": (names) => rich("{actor} created {role}", names),
  "role.updated": (names) => rich("{actor} changed {role}", names),
  "role.deleted": (names) => rich("{actor} deleted {role}", names),
  "role.restored": (names) => rich("{actor} restored {role}", names),
  "member.invited": (names) => rich("{actor} invited {person}", names),
  "member.added": (names) => rich("{actor} added {person}", names),
  "member.approved": (names) => rich("{actor} approved {person}", names),
  "member.updated": (names) => rich("{actor} changed the details of {person}", names),
  "member.roles_changed": (names) => rich("{actor} changed the roles of {person}", names),
  "member.deactivated": (names) => rich("{actor} deactivated {person}", names),
  "member.reactivated": (names) => rich("{actor} activated {person}", names),
  "member.removed": (names) => rich("{actor} removed {person}", names),
  "member.moved": (names) => rich("{actor} moved {person}", names),
  "member.delegate_changed": (names) => rich("{actor} changed the delegate of {person}", names),
  "invitation.cancelled": (names) => rich("{actor} cancelled the invitation of {person}", names),
  "team.created": (names) => rich("{actor} created the team {team}", names),
  "team.updated": (names) => rich("{actor} changed the team {team}", names),
  "team.moved": (names) => rich("{actor} moved the team {team}", names),
  "team.deleted": (names) => rich("{actor} deleted the team {team}", names),
  "approval_rule.created": (names) => rich("{actor} created an approval rule", names),
  "approval_rule.updated": (names) => rich("{actor} changed an approval rule", names),
  "approval_rule.deleted": (names) => rich("{actor} deleted an approval rule", names),
  "purchase_order.submitted": (names) => rich("{actor} submitted a purchase order", names),
  "purchase_order.validated": (names) => rich("{actor} had a purchase order judged again", names),
  "purchase_order.answered": (names) => rich("{actor} agreed to a purchase order", names),
  "purchase_order.approved": (names) => rich("{actor} approved a purchase order", names),
  "purchase_order.rejected": (names) => rich("{actor} rejected a purchase order", names),
  "purchase_order.cancelled": (names) => rich("{actor} cancelled a purchase order", names),
  "purchase_order.commented": (names) => rich("{actor} commented on a purchase order", names),
  "purchase_order.placed": (names) => rich("{actor} placed an order", names),
  "purchase_order.amended": (names) => rich("{actor} changed what an order cost", names),
  "purchase_order.failed": (names) => rich("An order by {actor} failed", names),
  "credit.allocated": (names) => rich("{actor} set the credit limit", names),
  "credit.updated": (names) => rich("{actor} changed the credit's terms", names),
  "credit.charged": (names) => rich("{actor} charged the credit", names),
  "credit.reimbursed": (names) => rich("{actor} recorded a payment", names),
  "credit.refunded": (names) => rich("{actor} recorded a refund", names),
  "credit.reverted": (names) => rich("{actor} gave a charge back", names),
  "credit.annotated": (names) => rich("{actor} changed a payment's reference or comment", names),
  "address.created": (names) => rich("{actor} added an address", names),
  "address.updated": (names) => rich("{actor} changed an address", names),
  "address.deleted": (names) => rich("{actor} deleted an address", names),
  "company.created": (names) => rich("{actor} created the company", names),
  "company.updated": (names) => rich("{actor} changed the company's profile", names),
  "company.status_changed": (names) => rich("{actor} changed the company's status", names),
  "company.admin_changed": (names) => rich("{actor} made {person} the administrator", names),
};

/** @type {Record<string, string>} */
const words = {
  name: t("Name"), team: t("Name"), description: t("Description"), email: t("Email"), firstname: t("First name"), lastname: t("Last name"),
  job_title: t("Job title"), telephone: t("Telephone"), legal_name: t("Legal name"), vat_tax_id: t("VAT or tax id"), reseller_id: t("Reseller id"),
  legal_address: t("Legal address"), back_office_fields: t("The shop's own fields"), status: t("Status"), is_default: t("Default role"), confirmed: t("Has joined"),
  account_email: t("Account at the shop"), external_id: t("Link to their sign-in"), invitation: t("Invitation"),
  requested_email: t("Asked for another email"), away: t("Away"), rule: t("Rule"), reason: t("Reason"), address: t("Address"),
  balance: t("Balance"), credit_limit: t("Credit limit"), payment_term_days: t("Days to pay"), reference: t("Reference"),
  exceed_limit: t("Orders may exceed the limit"), hold_when_overdue: t("Refuse orders on account while anything is overdue"),
  time_zone: t("Time zone"), fiscal_year_start_month: t("First month of the fiscal year"), only_to_address_book: t("Deliveries only to the address book"),
  set: t("set"), replaced: t("replaced"), cleared: t("cleared"), used: t("used"),
  true: t("Yes"), false: t("No"), pending: t("pending"), approved: t("approved"), rejected: t("rejected"), blocked: t("blocked"),
  total: t("Total"), order: t("Order number"), APPROVAL_REQUIRED: t("Waiting"), APPROVED: t("Approved"), REJECTED: t("Rejected"), CANCELED: t("Cancelled"),
  ORDER_IN_PROGRESS: t("Being ordered"), ORDER_PLACED: t("Ordered"), ORDER_FAILED: t("Order failed"),
  "A colleague": t("A colleague"), "A deleted customer": t("A deleted customer"),
};

/** @param {string} key */
const word = (key) => (Object.hasOwn(words, key) ? words[key] : key);

// These fields hold ids, which mean nothing to a reader.
const IDS = ["parent_id", "delegate_id", "answered_for_id"];

const CODED = ["status", "is_default", "confirmed", "external_id", "invitation", "exceed_limit", "hold_when_overdue", "only_to_address_book"];

/**
 * Turns a value as an event stores it into words.
 * @param {string} field
 * @param {string} value
 */
function shown(field, value) {
  const amount = ["total", "balance", "credit_limit"].includes(field) && /^(-?[\d.]+) ([A-Z]{3})$/.exec(value);
  if (amount) return money({ value: Number(amount[1]), currency: amount[2] });
  if (field === "away" && value) return value.split("/").map((date) => day(date)).join(" – ");
  return CODED.includes(field) ? word(value) : value;
}

/** @param {string | null} name An email, an integration's name, or what the server puts in place of one. */
export const loggedName = (name) => (name?.startsWith("A ") ? word(name) : name ?? t("A colleague"));

/**
 * @param {CompanyEvent} event
 * @param {Child} role
 */
export function sentence(event, role) {
  const team = event.changes.find(({ field }) => field === "team");
  const names = { actor: loggedName(event.actor), role, person: h("strong", {}, loggedName(event.user_email)), team: h("strong", {}, team?.to || team?.from) };
  return sentences[event.type]?.(names) ?? `${names.actor}: ${event.type}`;
}

/** @param {CompanyEvent} event */
export const moveIn = (event) => event.changes.find(({ field }) => field === "parent_id");

/**
 * @param {import("../lib/tree.js").Tree} tree
 * @param {CompanyEvent} event
 * @param {Map<string, string>} places Today's names in the structure. An event keeps only ids.
 */
export function particulars(tree, event, places) {
  const move = moveIn(event);
  const place = (/** @type {string} */ id) => places.get(id) ?? t("a former team or colleague");
  const fields = event.changes.filter(({ field, from, to }) => !IDS.includes(field) && (field !== "team" || (from && to && from !== to)));
  const lines = [
    ...fields.map(({ field, from, to }) => {
      const [before, after] = [from, to].map((value) => shown(field, value));
      return from || to ? `${word(field)}: ${from && `${before} → `}${after || "–"}` : word(field);
    }),
    ...(move ? [t("Was below {from}, and is now below {to}", { from: place(move.from), to: place(move.to) })] : []),
    ...event.roles_added.map(({ name }) => t("Got the role {name}", { name })),
    ...event.roles_removed.map(({ name }) => t("Lost the role {name}", { name })),
  ];
  const count = tree.permissions([...event.granted, ...event.revoked]).length;
  return [
    lines.length > 0 && h("ul", { className: "delta" }, lines.map((line) => h("li", {}, line))),
    count > UNFOLDED ? folded(tree, event) : count > 0 && delta(tree, event),
  ];
}

/**
 * The list is made when it is opened: a page of history can name thousands of resources.
 * @param {import("../lib/tree.js").Tree} tree
 * @param {CompanyEvent} event
 */
function folded(tree, event) {
  const details = h("details", {}, h("summary", {}, tally(tree, event)));
  details.addEventListener("toggle", () => details.append(delta(tree, event)), { once: true });
  return details;
}
