// Adding many people from a spreadsheet or pasted rows.

import { APIError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { MAX_FILE_BYTES, importPeople } from "../lib/files.js";
import { list, t } from "../lib/i18n.js";
import { guard } from "../lib/router.js";
import { translate } from "../parts/errors.js";
import { field, form } from "../parts/form.js";
import { back, heading, table } from "../parts/layout.js";
import { done, toast } from "../parts/states.js";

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

/** @type {Record<string, string>} */
const statuses = Object.assign(Object.create(null), { active: t("Active"), inactive: t("Inactive") });

/** The order of the columns in rows without a header. */
const header = [t("Email"), t("First name"), t("Last name"), t("Roles"), t("Team")];

/** The encodings that spreadsheets save text in, other than UTF-8. */
const encodings = {
  "windows-1252": t("Western European"), "windows-1250": t("Central European"), "windows-1251": t("Cyrillic"), "windows-1253": t("Greek"),
  "windows-1254": t("Turkish"), "windows-1257": t("Baltic"), shift_jis: t("Japanese"), gbk: t("Chinese"), macintosh: "Mac",
};

/** @type {import("../main.js").Screen} */
export async function importScreen() {
  const preview = h("div", { className: "stack" });
  const file = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx" });
  const pasted = h("textarea", { rows: 6, wrap: "off", spellcheck: false, placeholder: `${header.join(", ")}\nkim@acme.example, Kim, Lee, Default User, Purchasing/North` });
  const encoding = h("select", {}, h("option", { value: "" }, "UTF-8"), Object.entries(encodings).map(([value, name]) => h("option", { value }, `${name} (${value})`)));
  const encodingField = field(t("The file's encoding"), encoding);
  const forgetEncoding = () => ([encoding.value, encodingField.hidden] = ["", true]);
  forgetEncoding();
  encoding.onchange = () => source.requestSubmit();
  // A preview is of one of the two, as it was then.
  pasted.oninput = () => {
    file.value = "";
    forgetEncoding();
    fill(preview);
  };
  file.onchange = () => {
    forgetEncoding();
    fill(preview);
    if (file.files?.length) source.requestSubmit();
  };
  const tryImport = async () => {
    if (!file.files?.length && !pasted.value.trim()) throw new APIError(t("Choose a file, or paste rows."), { code: "EMPTY" });
    const chosen = file.files?.[0] ?? new Blob([pasted.value]);
    if (chosen.size > MAX_FILE_BYTES) throw new APIError(t("This file is too large. Save only the list, as CSV."), { code: "TOO_LARGE" });
    const bytes = await chosen.arrayBuffer().catch(() => {
      file.value = "";
      throw new APIError(t("The file has changed. Choose it again."), { code: "UNREADABLE" });
    });
    const upload = { file: new Blob([bytes]), encoding: encoding.value };
    const report = await importPeople(upload, true).catch((error) => {
      if (error.code !== "UNKNOWN_ENCODING") throw error;
      encodingField.hidden = false;
      throw new APIError(t("This file is in another encoding. Save it as “CSV UTF-8”, or choose its encoding."), { code: "ENCODING" });
    });
    return { upload, report };
  };
  let edits = 0;
  /** The form ignores a file that is chosen while it is busy, so an outdated preview is made again. @type {() => Promise<void>} */
  const showPreview = async () => {
    const editsBefore = edits;
    const [tried] = await Promise.allSettled([tryImport()]);
    if (edits !== editsBefore) return showPreview();
    if (tried.status === "rejected") throw tried.reason;
    showReport(preview, tried.value.upload, tried.value.report);
  };
  const source = form(
    showPreview,
    field(t("A spreadsheet (Excel or CSV)"), file),
    encodingField,
    field(t("Or paste rows"), pasted, t("Up to 1,000 people. The columns email, first name and last name are required. Optional: roles, job title, telephone, team, manager, status. Write a team inside another as Purchasing/North.")),
    h("div", { className: "row" }, h("button", {}, t("Preview"))),
  );
  source.oninput = () => void edits++;
  source.classList.add("card");
  guard(() => source.isConnected && pasted.value.trim() !== "");
  return [back("#/people", t("People")), heading(t("Add many"), t("Nothing is saved until you have seen the preview.")), source, preview];
}

/**
 * @param {HTMLElement} area
 * @param {import("../lib/files.js").Upload} file
 * @param {Report} report
 */
function showReport(area, file, report) {
  const mistakes = Map.groupBy(report.mistakes, ({ row }) => row);
  const count = report.rows.filter(({ action }) => action !== "UNCHANGED").length;
  const save = async () => {
    const again = await importPeople(file, true);
    if (JSON.stringify(again) !== JSON.stringify(report)) {
      toast(t("Someone has changed these people meanwhile. Look at the preview again."));
      showReport(area, file, again);
      return;
    }
    const result = await importPeople(file, false);
    if (result.applied) done(t("Imported {count} people.", { count }), "#/people");
    else showReport(area, file, result);
  };
  const title = h("h2", { tabIndex: -1 }, t("Preview"));
  fill(area, title,
    report.ignored_columns.length > 0 && h("p", { className: "notice warning" }, t("These columns are ignored: {names}.", { names: list(report.ignored_columns) })),
    report.new_teams.length > 0 && h("p", { className: "notice warning" }, t("These teams are new, and will be made: {names}.", { names: list(report.new_teams) })),
    report.rows.some(({ action }) => action === "UPDATED")
      && h("p", { className: "notice warning" }, t("Some of these people are in the company already. What their row says replaces their roles, team and details.")),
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
    h("td", { className: "whole" }, h("span", { className: `badge ${tone}` }, label),
      person.changes.map(({ field, from, to }) => h("p", { className: "small" }, `${fieldNames[field]}: ${statuses[from] ?? (from || "–")} → ${statuses[to] ?? (to || "–")}`)),
      mistakes.map((mistake) => h("p", { className: "small" }, describe(mistake)))));
}

/** The usual mistakes that share one code. @type {[RegExp, string][]} */
const causes = [
  [/in the company in row/, t("This person has an earlier row too. Make one row of the two.")],
  [/must be active or inactive/, t("Write active or inactive.")],
  [/must be yes or no/, t("Write yes or no.")],
  [/manager must be a member/, t("The manager must be someone in the company.")],
  [/more cells than the header/, t("This row has more cells than the header.")],
  [/has rounded this number/, t("A spreadsheet has rounded this number. Format the column as text, and enter it again.")],
  [/carries one role/, t("This person gets an invitation, which carries one role. Add the others when they have accepted.")],
];

/** @param {Mistake} mistake */
function describe(mistake) {
  const { code, column, hint, message } = mistake;
  const value = mistake.value ?? "";
  const place = [fieldNames[mistake.field ?? ""] ?? mistake.field, column && `(${column})`].filter(Boolean).join(" ");
  const own = {
    ROLE_NOT_FOUND: hint ? t("There is no such role. Did you mean “{hint}”?", { hint }) : t("There is no such role. Separate roles with a semicolon."),
    INVALID_EMAIL: t("“{value}” is not an email address.", { value }),
    PERMISSION_DENIED: mistake.field === "roles" && !value ? t("You may not give the default role, or change this person. Name a role that you may give.") : t("You may not do this, or give these roles."),
    INVALID_MOVE: t("The manager must be in this team or above it, and not below this person."),
    INVALID_INPUT: causes.find(([pattern]) => pattern.test(message))?.[1],
  }[code];
  return [place && h("strong", {}, place, ": "), own ?? translate(mistake)];
}
