import { h } from "../app/lib/dom.js";
import { examples } from "./examples.js";
import { fetcher } from "./fetcher.js";
import { drawSchema } from "./schema.js";

/**
 * Shows a small console with the same examples, for when GraphiQL cannot be loaded.
 * @param {HTMLElement} root
 */
export function showOffline(root) {
  const query = h("textarea", { "aria-label": "Query", spellcheck: false, value: examples[0].query });
  const variables = h("textarea", { "aria-label": "Variables", spellcheck: false, placeholder: "Variables, as JSON" });
  const reply = h("pre", { role: "region", "aria-label": "Reply", "aria-live": "polite", tabIndex: 0 }, "The reply appears here.");
  const schema = h("section", { className: "schema", "aria-label": "Schema", hidden: true });
  const toggle = h("button", { "aria-pressed": false, onclick: () => showSchema(Boolean(schema.hidden)) }, "Schema");
  const showSchema = (/** @type {boolean} */ shown) => {
    [schema.hidden, reply.hidden, toggle.ariaPressed] = [!shown, shown, String(shown)];
    if (shown && !schema.hasChildNodes()) drawSchema(schema);
  };
  const run = async () => {
    showSchema(false);
    try {
      reply.textContent = JSON.stringify(await fetcher({ query: query.value, variables: JSON.parse(variables.value.trim() || "{}") }), null, 2);
    } catch (error) {
      reply.textContent = `The variables are not JSON: ${/** @type {Error} */ (error).message}`;
    }
  };
  const choose = (/** @type {import("./examples.js").Example} */ example) => {
    [query.value, variables.value] = [example.query, example.variables ? JSON.stringify(example.variables, null, 2) : ""];
  };
  query.onkeydown = variables.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  };
  root.replaceChildren(
    h("div", { className: "offline" },
      h("p", { className: "muted" }, "GraphiQL could not be loaded, so this is the built-in console. Ctrl+Enter runs the query."),
      h("div", { className: "row" },
        examples.map((example) => h("button", { onclick: () => choose(example) }, example.title)),
        h("div", { className: "row run" }, toggle, h("button", { className: "primary", onclick: run }, "Run"))),
      h("div", { className: "editors" }, query, variables),
      reply,
      schema),
  );
}
