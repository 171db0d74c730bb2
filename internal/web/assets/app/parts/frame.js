import { h } from "../lib/dom.js";
import { ROLES_VIEW, USERS_VIEW } from "../lib/session.js";
import { demo } from "../lib/settings.js";
import { logo } from "./layout.js";

/** @typedef {import("../lib/session.js").Session} Session */

/**
 * Lists the sections that the member may open, in the order of the menu.
 * @param {Session} session
 */
export function sections(session) {
  return [
    { path: "roles", label: "Roles", needs: ROLES_VIEW },
    { path: "compare", label: "Compare", needs: ROLES_VIEW },
    { path: "people", label: "People", needs: USERS_VIEW },
    { path: "history", label: "History", needs: ROLES_VIEW },
    { path: "me", label: "My access" },
  ].filter(({ needs }) => !needs || session.may(needs));
}

/**
 * Makes the bar above every screen.
 * @param {Session} session
 * @param {string} current The section that is open.
 * @param {{switchTo: (company: string) => Promise<boolean>, signOut: () => void}} actions
 */
export function topBar(session, current, actions) {
  return h("div", {},
    h("div", { className: "brand" }, logo(),
      session.companies.length > 1 ? switcher(session, actions.switchTo) : h("span", {}, session.company.name)),
    h("nav", { "aria-label": "Sections" },
      sections(session).map(({ path, label }) => h("a", { href: `#/${path}`, "aria-current": path === current ? "page" : undefined }, label))),
    h("div", { className: "account" },
      h("span", { className: "muted small" }, session.me.email),
      demo.on && h("a", { className: "button quiet wide-only", href: "playground" }, "Playground"),
      h("button", { className: "quiet", onclick: actions.signOut }, "Sign out")));
}

/**
 * @param {Session} session
 * @param {(company: string) => Promise<boolean>} switchTo
 */
function switcher(session, switchTo) {
  const options = session.companies.map(({ id, name, status }) => {
    const closed = status === "PENDING" || status === "REJECTED";
    return h("option", { value: id, disabled: closed }, closed ? `${name} (${status.toLowerCase()})` : name);
  });
  const select = h("select", { "aria-label": "Company", value: session.company.id }, options);
  select.onchange = async () => {
    if (!(await switchTo(select.value))) select.value = session.company.id;
  };
  return select;
}
