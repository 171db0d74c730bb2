// The page's language. A message's key is its English text, and the catalogues are the server's.

import { languages } from "./settings.js";

const key = "rolebook.language";

/** The chosen language, or else the first of the browser's that there is a catalogue for. */
export const language = [localStorage.getItem(key) ?? "", ...navigator.languages]
  .flatMap((tag) => [tag.toLowerCase(), tag.split("-")[0].toLowerCase()]).find((tag) => Object.hasOwn(languages, tag)) ?? "en";

/** Dates and numbers also follow the browser's region, if it has one for this language. */
const region = navigator.languages.find((tag) => tag.toLowerCase().startsWith(`${language}-`) && /^\w+-\w+$/.test(tag)) ?? language;

/** @type {Record<string, string | Record<string, string>>} */
const catalogue = await fetch(`assets/catalogues/${language}.json`).then((reply) => reply.json()).catch(() => ({}));
const plurals = new Intl.PluralRules(language);
const numbers = new Intl.NumberFormat(region);
document.documentElement.lang = language;

/** @param {string} code */
export function chooseLanguage(code) {
  localStorage.setItem(key, code);
  location.reload();
}

/**
 * Translates a message whose placeholders may be elements. The one named count picks the plural form.
 * @template Value
 * @param {string} message
 * @param {Record<string, Value>} values
 * @returns {(string | Value)[]}
 */
export function rich(message, values) {
  const entry = catalogue[message] ?? message;
  const text = typeof entry === "string" ? entry : entry[plurals.select(Number(values.count))] ?? entry.other;
  return text.split(/\{(\w+)\}/).map((part, i) => {
    const value = i % 2 ? values[part] : part;
    return typeof value === "number" ? numbers.format(value) : value;
  });
}

/**
 * @param {string} message
 * @param {Record<string, string | number>} [values]
 */
export function t(message, values = {}) {
  return rich(message, values).join("");
}

/** @param {Iterable<string>} items */
export const list = (items) => new Intl.ListFormat(language).format(items);

/** @param {Iterable<string>} items */
export const either = (items) => new Intl.ListFormat(language, { type: "disjunction" }).format(items);

/** @param {{value: number, currency: string | null}} amount It has no currency until the shop has said what an unreadable cart cost. */
export const money = ({ value, currency }) => currency === null ? "–" : value.toLocaleString(region, { style: "currency", currency });

export const { compare } = new Intl.Collator(language, { numeric: true });

/** @param {string} code What is no country code is returned as it is. */
export const country = (code) => (/^[A-Z]{2}$/.test(code) && new Intl.DisplayNames(language, { type: "region" }).of(code)) || code;

/** @type {string | undefined} */
let timeZone;

/** @param {string} zone The company's, so that an order's date lies in the month that counts it. */
export function showTimesIn(zone) {
  timeZone = zone;
}

/** @returns {string} The company's date, as 2026-01-31. */
export const today = () => new Date().toLocaleDateString("sv", { timeZone });

/** @param {string} time A time of the API. It is returned in the same form, in the company's time zone. */
export const localTime = (time) => new Date(`${time.replace(" ", "T")}Z`).toLocaleString("sv", { timeZone });

/**
 * @param {string} date Such as 2026-01-31, which is the same day in every time zone.
 * @param {Intl.DateTimeFormatOptions} style
 */
export const day = (date, style = { dateStyle: "medium" }) => when(`${date} 00:00:00`, { ...style, timeZone: "UTC" });

/**
 * @param {string | Date} time A text is a time of the API, which is in UTC.
 * @param {Intl.DateTimeFormatOptions} style
 */
export function when(time, style) {
  return (typeof time === "string" ? new Date(`${time.replace(" ", "T")}Z`) : time).toLocaleString(region, { timeZone, ...style });
}
