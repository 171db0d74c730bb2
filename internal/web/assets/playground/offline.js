import { h } from "../app/lib/dom.js";
import { examples } from "./examples.js";
import { fetcher, isSignedIn } from "./fetcher.js";
import { drawSchema } from "./schema.js";

const draftKey = "rolebook.playground.draft";

/**
 * Shows a small console with the same examples, for when GraphiQL cannot be loaded.
 * @param {HTMLElement} root
 */
export function showOffline(root) {
  const draft = JSON.parse(sessionStorage.getItem(draftKey) ?? "{}");
  const query = h("textarea", { "aria-label": "Query", spellcheck: false, value: draft.query ?? examples[0].query });
  const variables = h("textarea", { "aria-label": "Variables", spellcheck: false, placeholder: "Variables, as JSON", value: draft.variables ?? "" });
  // A password does not belong in the browser's storage.
  const keepDraft = () => /password/i.test(query.value + variables.value)
    || sessionStorage.setItem(draftKey, JSON.stringify({ query: query.value, variables: variables.value }));
  const signIn = h("button", { hidden: true, onclick: () => signInFirst() }, "Sign in first");
  const reply = h("pre", { role: "region", "aria-label": "Reply", "aria-live": "polite", tabIndex: 0 }, "The reply appears here.");
  const schema = h("section", { className: "schema", "aria-label": "Schema", hidden: true });
  const toggle = h("button", { "aria-pressed": false, onclick: () => showSchema(Boolean(schema.hidden)) }, "Schema");
  const showSchema = (/** @type {boolean} */ shown) => {
    [schema.hidden, reply.hidden, toggle.ariaPressed] = [!shown, shown, String(shown)];
    if (shown && !schema.hasChildNodes()) drawSchema(schema);
  };
  /** @type {import("./examples.js").Example | null} The operation to come back to after signing in. */
  let interrupted = null;
  const signInFirst = () => {
    const pasted = { title: "", query: query.value, variables: variables.value.trim() ? JSON.parse(variables.value) : undefined };
    choose(examples[0]);
    interrupted = pasted;
  };
  const run = async () => {
    showSchema(false);
    try {
      const answer = await fetcher({ query: query.value, variables: JSON.parse(variables.value.trim() || "{}") });
      reply.textContent = JSON.stringify(answer, null, 2);
      signIn.hidden = isSignedIn() || !answer.errors?.some((/** @type {any} */ error) => error.extensions?.code === "TOKEN_MISSING");
      if (interrupted && isSignedIn()) choose(interrupted);
    } catch (error) {
      reply.textContent = `The variables are not JSON: ${/** @type {Error} */ (error).message}`;
    }
  };
  const choose = (/** @type {import("./examples.js").Example} */ example) => {
    [query.value, variables.value] = [example.query, example.variables ? JSON.stringify(example.variables, null, 2) : ""];
    [interrupted, signIn.hidden] = [null, true];
    keepDraft();
  };
  query.oninput = variables.oninput = keepDraft;
  query.onkeydown = variables.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  };
  root.replaceChildren(
    h("div", { className: "offline" },
      h("p", { className: "muted" }, "GraphiQL could not be loaded, so this is the built-in console. Ctrl+Enter runs the query. The playground is in English only."),
      h("div", { className: "row" },
        h("div", { className: "row examples" }, examples.map((example) => h("button", { onclick: () => choose(example) }, example.title))),
        h("div", { className: "row run" }, signIn, toggle, h("button", { className: "primary", onclick: run }, "Run"))),
      h("div", { className: "editors" }, query, variables),
      reply,
      schema),
  );
}
