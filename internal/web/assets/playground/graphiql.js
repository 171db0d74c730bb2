import { examples } from "./examples.js";
import { fetcher } from "./fetcher.js";

const cdn = "https://cdn.jsdelivr.net/npm/";
const patience = 6000;

// Each file is pinned by version and hash, so the CDN cannot change what runs here.
const files = [
  ["graphiql@3.9.0/graphiql.min.css", "sha384-QMux00XgRtwRLSYIY3kw2rj1ovk5AuuliAchk+HSQbqdbGFnz9GYuqIlOqxhwCE2"],
  ["react@18.3.1/umd/react.production.min.js", "sha384-DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z"],
  ["react-dom@18.3.1/umd/react-dom.production.min.js", "sha384-gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1"],
  ["graphiql@3.9.0/graphiql.min.js", "sha384-8NGfVj4CVlqHajlZj+bPJT4thxPMHMJYn7DWK2CvtopLd02E7qsPHazniBYvVjOO"],
];

/**
 * Shows GraphiQL. It rejects if that cannot be loaded in time.
 * @param {HTMLElement} root
 */
export async function showGraphiQL(root) {
  const tooSlow = new Promise((_, reject) => setTimeout(reject, patience));
  await Promise.race([Promise.all(files.map(([path, integrity]) => load(cdn + path, integrity))), tooSlow]);
  const { React, ReactDOM, GraphiQL } = /** @type {any} */ (window);
  const defaultTabs = examples.map(({ query, variables }) => ({ query, variables: variables && JSON.stringify(variables, null, 2) }));
  ReactDOM.createRoot(root).render(React.createElement(GraphiQL, { fetcher, defaultTabs, defaultEditorToolsVisibility: "variables" }));
}

/**
 * @param {string} url
 * @param {string} integrity
 * @returns {Promise<unknown>}
 */
function load(url, integrity) {
  // Scripts that are not async run in the order in which they were added.
  const element = url.endsWith(".css")
    ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: url })
    : Object.assign(document.createElement("script"), { async: false, src: url });
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(element, { integrity, crossOrigin: "anonymous", onload, onerror }));
  });
}
