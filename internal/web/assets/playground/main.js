import { showWho } from "./fetcher.js";
import { showGraphiQL } from "./graphiql.js";
import { showOffline } from "./offline.js";

const root = /** @type {HTMLElement} */ (document.getElementById("console"));

showWho();
showGraphiQL(root).catch(() => showOffline(root));
