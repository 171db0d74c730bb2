import { h } from "../app/lib/dom.js";
import { examples } from "./examples.js";
import { fetcher } from "./fetcher.js";

/**
 * Shows a small console with the same examples, for when GraphiQL cannot be loaded.
 * @param {HTMLElement} root
 */
export function showOffline(root) {
  const query = h("textarea", { "aria-label": "Query", spellcheck: false, value: examples[0].query });
  const reply = h("pre", { role: "region", "aria-label": "Reply", "aria-live": "polite", tabIndex: 0 }, "The reply appears here.");
  const run = async () => {
    reply.textContent = JSON.stringify(await fetcher({ query: query.value }), null, 2);
  };
  query.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  };
  root.replaceChildren(
    h("div", { className: "offline" },
      h("p", { className: "muted" }, "GraphiQL could not be loaded, so this is the built-in console. Ctrl+Enter runs the query."),
      h("div", { className: "row" },
        examples.map((example) => h("button", { onclick: () => (query.value = example.query) }, example.title)),
        h("button", { className: "primary", onclick: run }, "Run")),
      query,
      reply),
  );
}
