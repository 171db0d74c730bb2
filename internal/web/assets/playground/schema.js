// The schema as a list of types to search and unfold.

import { fill, h } from "../app/lib/dom.js";
import { fetcher } from "./fetcher.js";

/** @typedef {{kind: string, name: string | null, ofType?: TypeRef}} TypeRef */
/** @typedef {{name: string, description: string | null, type?: TypeRef, args?: Field[], defaultValue?: string | null}} Field */

const query = `{ __schema { types {
  kind name description
  fields { name description type { ...Ref } args { name defaultValue type { ...Ref } } }
  inputFields { name description type { ...Ref } }
  enumValues { name description }
  possibleTypes { name }
} } }
fragment Ref on __Type { kind name ofType { kind name ofType { kind name ofType { kind name } } } }`;

/**
 * @param {TypeRef | undefined} type
 * @returns {string}
 */
function written(type) {
  if (type?.kind === "NON_NULL") return `${written(type.ofType)}!`;
  return type?.kind === "LIST" ? `[${written(type.ofType)}]` : type?.name ?? "";
}

/**
 * @param {Field} field
 * @returns {string}
 */
function signature({ name, args, type, defaultValue }) {
  return `${name}${args?.length ? `(${args.map(signature).join(", ")})` : ""}${type ? `: ${written(type)}` : ""}${defaultValue ? ` = ${defaultValue}` : ""}`;
}

/** @param {HTMLElement} area */
export async function drawSchema(area) {
  const reply = await fetcher({ query });
  if (reply.errors) {
    fill(area, reply.errors[0].message);
    return;
  }
  const rank = (/** @type {Field} */ type) => ["Mutation", "Query"].indexOf(type.name);
  /** @type {(Field & {members: Field[]})[]} */
  const types = reply.data.__schema.types.filter((/** @type {any} */ type) => type.kind !== "SCALAR" && !type.name.startsWith("__"))
    .map((/** @type {any} */ type) => ({ ...type, members: [type.fields, type.inputFields, type.enumValues, type.possibleTypes].find((some) => some?.length) ?? [] }))
    .sort((/** @type {Field} */ a, /** @type {Field} */ b) => rank(b) - rank(a));
  const list = h("div");
  const search = h("input", { type: "search", "aria-label": "Search the schema", placeholder: "Search the schema" });
  const show = () => {
    const matches = (/** @type {Field} */ { name }) => name.toLowerCase().includes(search.value.trim().toLowerCase());
    fill(list, types.map((type) => {
      const members = matches(type) ? type.members : type.members.filter(matches);
      return members.length > 0 && h("details", { open: search.value !== "" || type.name === "Query" },
        h("summary", {}, type.name),
        h("p", { className: "muted" }, type.description),
        h("ul", {}, members.map((member) => h("li", {}, h("code", {}, signature(member)), h("p", { className: "muted" }, member.description)))));
    }));
  };
  search.oninput = show;
  show();
  fill(area, search, list);
}
