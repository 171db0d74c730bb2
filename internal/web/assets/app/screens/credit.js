import { readAll } from "../lib/api.js";
import { LEDGER_PAGE, listEntries, owed, readCredit, readDays } from "../lib/credit.js";
import { h } from "../lib/dom.js";
import { csvText, saveCSV } from "../lib/files.js";
import { day, localTime, money, t, when } from "../lib/i18n.js";
import { CREDIT_HISTORY } from "../lib/session.js";
import { stepChart } from "../parts/chart.js";
import { factCard, heading, table } from "../parts/layout.js";
import { pagedList } from "../parts/pagedlist.js";
import { attempt, empty } from "../parts/states.js";

/** @typedef {import("../lib/credit.js").Entry} Entry */

/** @type {Record<string, string>} */
const types = {
  ALLOCATION: t("Limit set"), UPDATE: t("Terms changed"), PURCHASE: t("Purchase"),
  REIMBURSEMENT: t("Payment"), REFUND: t("Refund"), REVERT: t("Given back"),
};

/** @type {import("../main.js").Screen} */
export async function creditScreen(session, { query }) {
  const [credit, seesLedger] = [await readCredit(), session.may(CREDIT_HISTORY)];
  const title = heading(t("Credit"), t("What the company may buy on account, and what it owes."),
    credit.has_limit && seesLedger && h("button", { onclick: attempt(downloadLedger) }, t("Download as CSV")));
  if (!credit.has_limit) return [title, empty(t("The shop has set no credit limit."))];

  const [history, ledger] = await Promise.all([seesLedger && chart(credit.credit_limit), seesLedger && pagedList(query, {
    read: listEntries, size: LEDGER_PAGE, what: t("Ledger"), nothing: t("The ledger is empty."),
    draw: (entries) => table(t("Ledger"), [t("Entry"), t("Date"), t("Amount"), t("Owed")], entries.map(row), "cards"),
  })]);
  const days = credit.payment_term_days;
  const figures = factCard(t("Balance"), null, [
    [t("Credit limit"), money(credit.credit_limit)], [t("Owed"), money(owed(credit.outstanding_balance))],
    [t("Available"), money(credit.available_credit)], [t("Overdue"), money(credit.overdue)],
    [t("Days to pay"), days === null ? null : String(days)],
  ]);
  const held = credit.hold_when_overdue && credit.overdue.value > 0;
  return [
    title,
    held && h("p", { className: "notice warning" }, t("Nobody can order on account until the overdue amount is paid.")),
    h("div", { className: "halves" }, figures, history),
    ledger,
  ];
}

/** @param {Entry} entry */
function row({ date, type, amount, due_on: due, order_number: order, custom_reference_number: reference, balance }) {
  const details = [order, reference !== order && reference, due && t("due {date}", { date: day(due) })].filter(Boolean);
  return h("tr", {},
    h("th", { scope: "row" }, types[type], h("p", { className: "muted small plain" }, details.join(" · "))),
    h("td", { className: "muted" }, when(date, { dateStyle: "medium" })),
    h("td", {}, amount?.value ? money(amount) : null),
    h("td", {}, money(owed(balance.outstanding_balance))));
}

/** @param {import("../lib/purchases.js").Money} limit */
async function chart(limit) {
  const days = (await readDays()).map(({ date, outstanding_balance: balance }) => ({ date, value: owed(balance).value }));
  return days.length > 0 && h("section", { className: "card stack" }, h("h2", {}, t("Owed over time")), stepChart(days, limit));
}

async function downloadLedger() {
  const entries = await readAll((page, size) => listEntries(page, size, false)); // Oldest first, so that a new entry shifts no page.
  const lines = entries.map(({ date, type, order_number: order, custom_reference_number: reference, due_on: due, amount, balance }) => [
    localTime(date), type, csvText(order ?? ""), csvText(reference ?? ""), due, amount?.value, amount?.currency, balance.outstanding_balance.value,
  ].join());
  saveCSV("ledger.csv", ["date,type,order,reference,due_on,amount,currency,balance", ...lines]);
}
