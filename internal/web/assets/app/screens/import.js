// Adding many people from a spreadsheet or pasted rows.

import { APIError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { MAX_FILE_BYTES, importPeople } from "../lib/files.js";
import { language, list, t } from "../lib/i18n.js";
import { guard } from "../lib/router.js";
import { translate } from "../parts/errors.js";
import { field, form } from "../parts/form.js";
import { back, heading, table } from "../parts/layout.js";
import { done } from "../parts/states.js";

/** @typedef {import("../lib/files.js").Mistake} Mistake */
/** @typedef {import("../lib/files.js").Report} Report */

/** @type {Record<string, string[]>} */
const actions = {
  ADDED: ["good", t("New")], INVITED: ["good", t("Invitation")], UPDATED: ["warning", t("Changed")], UNCHANGED: ["", t("Unchanged")], REFUSED: ["bad", t("Mistake")],
};

/** @type {Record<string, string>} */
const fieldNames = {
  company: t("Company"), email: t("Email"), "first name": t("First name"), "last name": t("Last name"), roles: t("Roles"), administrator: t("Administrator"),
  status: t("Status"), "job title": t("Job title"), telephone: t("Telephone"), team: t("Team"), manager: t("Manager"),
};

/** @type {import("../main.js").Screen} */
export async function importScreen() {
  const preview = h("div", { className: "stack" });
  const file = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx" });
  const pasted = h("textarea", { rows: 6, wrap: "off", spellcheck: false, placeholder: "email, first name, last name, roles, team\nkim@acme.example, Kim, Lee, Default User, Purchasing" });
  // A preview is of one of the two, as it was then.
  pasted.oninput = () => {
    file.value = "";
    fill(preview);
  };
  file.onchange = () => {
    fill(preview);
    if (file.files?.length) source.requestSubmit();
  };
  const source = form(
    async () => {
      const chosen = file.files?.[0] ?? withHeader(pasted.value);
      if (chosen.size > MAX_FILE_BYTES) throw new APIError(t("This file is too large. Save only the list, as CSV."), { code: "TOO_LARGE" });
      const bytes = await chosen.arrayBuffer().catch(() => {
        file.value = "";
        throw new APIError(t("The file has changed. Choose it again."), { code: "UNREADABLE" });
      });
      showReport(preview, new Blob([bytes]), await importPeople(new Blob([bytes]), true));
    },
    field(t("A spreadsheet (Excel or CSV)"), file),
    field(t("Or paste rows"), pasted, t("Up to 1,000 people. The columns email, first name and last name are required. Optional: roles, job title, telephone, team, manager, status.")),
    h("div", { className: "row" }, h("button", {}, t("Preview"))),
  );
  source.classList.add("card");
  guard(() => source.isConnected && pasted.value.trim() !== "");
  return [back("#/people", t("People")), heading(t("Add many"), t("Nothing is saved until you have seen the preview.")), source, preview];
}

/**
 * Rows that start with an address have been copied without their header.
 * @param {string} text
 */
function withHeader(text) {
  const [, separator] = text.trimStart().match(/^[^\s,;]+@[^\s,;]+ *([\t,;])/) ?? [];
  return new Blob([separator ? `${["email", "first name", "last name", "roles", "team"].join(separator)}\n` : "", text]);
}

/**
 * @param {HTMLElement} area
 * @param {Blob} file
 * @param {Report} report
 */
function showReport(area, file, report) {
  const mistakes = Map.groupBy(report.mistakes, ({ row }) => row);
  const count = report.rows.filter(({ action }) => action !== "UNCHANGED").length;
  const save = async () => {
    const result = await importPeople(file, false);
    if (result.applied) done(t("Imported {count} people.", { count }), "#/people");
    else showReport(area, file, result);
  };
  const title = h("h2", { tabIndex: -1 }, t("Preview"));
  fill(area, title,
    report.ignored_columns.length > 0 && h("p", { className: "notice warning" }, t("These columns are ignored: {names}.", { names: list(report.ignored_columns) })),
    report.notes.map((note) => h("p", { className: "notice", lang: "en" }, note)),
    report.mistake_count > 0 && h("p", { className: "notice error", role: "alert" }, t("{count} mistakes. Correct the list, and preview it again.", { count: report.mistake_count })),
    report.mistake_count === 0 && count === 0 && h("p", { className: "notice" }, t("There is nothing to change.")),
    report.mistake_count === 0 && count > 0 && form(save, h("div", { className: "row" },
      h("button", { className: "primary" }, t("Import {count} people", { count })), h("p", { className: "muted small" }, t("New people get a mail with a link to join.")))),
    report.rows.length > 0 && table(t("Preview"), [t("Row"), t("Name"), t("Roles"), t("Team"), t("Result")], report.rows.map((each) => row(each, mistakes.get(each.row) ?? [])), "cards"));
  title.focus();
}

/**
 * @param {import("../lib/files.js").ImportRow} person
 * @param {Mistake[]} mistakes
 */
function row(person, mistakes) {
  const [tone, label] = actions[mistakes.length > 0 ? "REFUSED" : person.action];
  const marked = (/** @type {string[]} */ ...fields) => (mistakes.some((mistake) => fields.includes(mistake.field ?? "")) ? "mistake" : "");
  return h("tr", {},
    h("td", { className: "pick muted" }, person.row),
    h("th", { scope: "row", className: marked("email", "first name", "last name") },
      `${person.firstname} ${person.lastname}`, h("p", { className: "small plain" }, person.email)),
    h("td", { className: marked("roles") }, person.roles || null),
    h("td", { className: marked("team") }, person.team || null),
    h("td", { className: "whole" }, h("span", { className: `badge ${tone}` }, label), mistakes.map((mistake) => h("p", { className: "small" }, describe(mistake)))));
}

/** @param {Mistake} mistake */
function describe(mistake) {
  const { code, column, hint, message } = mistake;
  const value = mistake.value ?? "";
  const place = [fieldNames[mistake.field ?? ""] ?? mistake.field, column && `(${column})`].filter(Boolean).join(" ");
  const own = {
    ROLE_NOT_FOUND: hint ? t("There is no such role. Did you mean “{hint}”?", { hint }) : t("There is no such role. Separate roles with a semicolon."),
    INVALID_EMAIL: t("“{value}” is not an email address.", { value }),
    PERMISSION_DENIED: language === "en" ? message.replace(/ You lack: .*/, "") : t("You may not do this, or give these roles."),
  }[code];
  return [place && h("strong", {}, place, ": "), own ?? translate(mistake)];
}
