// Screens live in the URL's fragment, so the back button and links work with no help from the server.

/** @typedef {{path: string[], query: URLSearchParams}} Place */

/** Returns where the member is. */
export function here() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  return { path: path.split("/").filter(Boolean), query: new URLSearchParams(query) };
}

/**
 * Writes an API id as the plain number that addresses show.
 * @param {string} id
 */
export function toNumber(id) {
  return atob(id);
}

/**
 * The reverse of toNumber. Anything but a number becomes an id that nothing has.
 * @param {string} number
 */
export function toID(number) {
  return btoa(/^[1-9]\d{0,15}$/.test(number) ? number : "0");
}

const router = {
  /** @type {() => void} */
  show: () => {},
  /** @type {() => Promise<boolean>} */
  askToDiscard: async () => true,
  unsaved: () => false,
  asking: false,
  /** The position in the browser's history, and the address there. */
  index: 0,
  hash: "",
};

/**
 * @param {() => void} show Draws the screen for the current address.
 * @param {() => Promise<boolean>} askToDiscard
 */
export function start(show, askToDiscard) {
  Object.assign(router, { show, askToDiscard, index: history.state?.index ?? 0, hash: location.hash });
  history.replaceState({ index: router.index }, "");
  addEventListener("hashchange", moved);
  addEventListener("beforeunload", (event) => holdsEdits() && event.preventDefault());
  show();
}

async function moved() {
  // An entry without an index is a new one, right after the last.
  const index = history.state?.index ?? router.index + 1;
  if (router.asking || (index === router.index && location.hash === router.hash)) return;
  history.replaceState({ index }, "");
  closeDialogs(":not(.edited)");
  router.asking = true;
  const leaving = await mayLeave();
  router.asking = false;
  // The member may have pressed Back again while they were being asked.
  const now = history.state?.index ?? index;
  if (!leaving) {
    if (now !== router.index) history.go(router.index - now);
    return;
  }
  closeDialogs(".edited");
  Object.assign(router, { index: now, hash: location.hash });
  router.show();
}

/** @param {string} selector */
function closeDialogs(selector) {
  for (const dialog of document.querySelectorAll("dialog")) if (dialog.matches(selector)) dialog.close();
}

const holdsEdits = () => router.unsaved() || document.querySelector("dialog[open].edited") !== null;

/** Asks before edits are lost, and reports whether the screen may go. */
export async function mayLeave() {
  if (holdsEdits() && !(await router.askToDiscard())) return false;
  guard(() => false);
  return true;
}

/** @param {() => boolean} unsaved Says whether the current screen holds edits. */
export function guard(unsaved) {
  router.unsaved = unsaved;
}

/**
 * Shows a screen without asking, anew if it is the current one.
 * @param {string} [hash]
 */
export function go(hash = location.hash) {
  guard(() => false);
  if (hash === location.hash) router.show();
  else location.hash = hash;
}

/**
 * Keeps a screen's search and page in its address, without a step in history.
 * @param {Record<string, string | number | false>} values Empty ones are left out.
 */
export function keep(values) {
  const query = new URLSearchParams(Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])));
  replace(`#/${here().path.join("/")}${query.size ? `?${query}` : ""}`);
}

/**
 * Changes the address of the screen that is showing.
 * @param {string} hash
 */
export function replace(hash) {
  history.replaceState(history.state, "", hash);
  router.hash = location.hash;
}
