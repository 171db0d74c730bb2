// The fields that the legal address and the address book have in common.

import { request } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { compare, country, t } from "../lib/i18n.js";
import { field, required, select, textField } from "./form.js";

/** @typedef {{street?: string[], postcode?: string | null, city?: string | null, country_code?: string | null, region?: {region: string | null} | null}} Place */

/** @param {Place} place */
export async function placeFields(place) {
  const { __type: { enumValues } } = await request('{ __type(name: "CountryCodeEnum") { enumValues { name } } }');
  /** @type {string[][]} */
  const countries = enumValues.map((/** @type {{name: string}} */ { name }) => [name, country(name)]);
  countries.sort((a, b) => compare(a[1], b[1]));
  return [
    textField(t("Street"), "first", place.street?.[0], required),
    textField(t("Second line (optional)"), "second", place.street?.[1]),
    h("div", { className: "pair" }, textField(t("Postcode"), "postcode", place.postcode), textField(t("City"), "city", place.city, required)),
    h("div", { className: "pair" },
      textField(t("Region (optional)"), "region", place.region?.region),
      field(t("Country"), select([["", ""], ...countries], { name: "country_code", value: place.country_code ?? "", required: true }))),
  ];
}

/**
 * Turns a form's values into an input. A region replaces its code and id too, so the input has one only if it has changed.
 * @param {Record<string, string>} values
 * @param {Place} before
 * @returns {Record<string, any>}
 */
export function placeInput({ first, second, region, ...rest }, before) {
  const sameRegion = region === (before.region?.region ?? "") && rest.country_code === before.country_code;
  return { ...rest, street: [first, second, ...before.street?.slice(2) ?? []].filter(Boolean), ...(sameRegion ? {} : { region: { region } }) };
}
