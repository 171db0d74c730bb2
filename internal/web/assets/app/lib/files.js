// Importing and exporting.

import { request } from "./api.js";
import { h } from "./dom.js";

/** @typedef {{row: number, column: string | null, field: string | null, value: string | null, code: string, message: string, hint: string | null}} Mistake */
/** @typedef {{row: number, email: string, firstname: string, lastname: string, roles: string, team: string, action: string, changes: {field: string, from: string, to: string}[]}} ImportRow */
/** @typedef {{file: Blob, encoding: string}} Upload */
/** @typedef {{applied: boolean, rows: ImportRow[], mistakes: Mistake[], mistake_count: number, ignored_columns: string[], new_teams: string[], notes: string[]}} Report */

/** A request can have 1 MiB, and base64 adds a third. */
export const MAX_FILE_BYTES = 750_000;

/**
 * @param {Upload} upload
 * @param {boolean} preview
 * @returns {Promise<Report>}
 */
export async function importPeople({ file, encoding }, preview) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const data = await request(
    `mutation($file: String!, $preview: Boolean, $encoding: String) {
      importCompanyUsers(file: $file, preview: $preview, encoding: $encoding) {
        applied mistake_count ignored_columns new_teams notes
        rows { row email firstname lastname roles team action changes { field from to } }
        mistakes { row column field value code message hint }
      }
    }`,
    { file: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")), preview, encoding },
  );
  return data.importCompanyUsers;
}

/** @param {"CSV" | "XLSX"} format */
export async function download(format) {
  const query = "query($format: CompanyExportFormat!) { companyExport(format: $format) { file_name content_type content } }";
  const { file_name: name, content_type: type, content } = (await request(query, { format })).companyExport;
  saveFile(name, new Blob([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))], { type }));
}

/**
 * @param {string} name
 * @param {Blob} content
 */
function saveFile(name, content) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {string} text The apostrophe keeps a spreadsheet from running it as a formula. */
export const csvText = (text) => `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

/**
 * @param {string} name
 * @param {string[]} lines
 */
export function saveCSV(name, lines) {
  saveFile(name, new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" }));
}
