import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { ACCOUNT_VIEW, ADDRESS_VIEW, CONTACTS, CREDIT, ORDERS_VIEW, PLACE_ORDER, PURCHASE_ORDERS_VIEW, ROLES_VIEW, RULES_VIEW, USERS_EDIT, USERS_VIEW } from "../lib/session.js";
import { demo } from "../lib/settings.js";
import { languageSwitch, logo } from "./layout.js";

/** @typedef {import("../lib/session.js").Session} Session */

/**
 * Lists the sections that the member may open. Those with a label are in the menu, and the others belong to one that is.
 * @param {Session} session
 */
export function sections(session) {
  return [
    { group: t("Access"), path: "roles", label: t("Roles"), needs: [ROLES_VIEW] },
    { group: t("Access"), path: "compare", label: t("Compare"), needs: [ROLES_VIEW] },
    { group: t("Access"), path: "people", label: t("People"), needs: [USERS_VIEW] },
    { path: "invitations", under: "people", needs: [USERS_VIEW] },
    { path: "import", under: "people", needs: [USERS_EDIT] },
    { group: t("Access"), path: "teams", label: t("Teams"), needs: [USERS_VIEW] },
    { group: t("Access"), path: "me", label: t("My access") },
    // Any member can be an approver or a delegate.
    { group: t("Purchasing"), path: "approvals", label: [t("Approvals"), session.waiting > 0 && [" ", h("span", { className: "badge warning" }, session.waiting)]] },
    { group: t("Purchasing"), path: "purchase-orders", label: (session.may(PURCHASE_ORDERS_VIEW) || session.may(PLACE_ORDER)) && t("My purchase orders") },
    { group: t("Purchasing"), path: "orders", label: t("Orders"), needs: [ORDERS_VIEW] },
    { group: t("Purchasing"), path: "rules", label: t("Rules"), needs: [RULES_VIEW] },
    { group: t("Account"), path: "company", label: t("Company"), needs: [ACCOUNT_VIEW, ADDRESS_VIEW, CONTACTS, ROLES_VIEW] },
    { group: t("Account"), path: "credit", label: t("Credit"), needs: [CREDIT] },
    { group: t("Account"), path: "addresses", label: t("Addresses"), needs: [ADDRESS_VIEW] },
    { group: t("Account"), path: "history", label: t("History"), needs: [ROLES_VIEW, USERS_VIEW, ACCOUNT_VIEW] },
  ].filter(({ needs }) => !needs || needs.some((resource) => session.may(resource)));
}

/**
 * Makes the bar above every screen.
 * @param {Session} session
 * @param {string} current The section that is open.
 * @param {{switchTo: (company: string) => Promise<boolean>, signOut: () => void}} actions
 */
export function topBar(session, current, actions) {
  const all = sections(session);
  const open = all.find(({ path }) => path === current)?.under ?? current;
  return h("div", {},
    h("div", { className: "brand" }, logo(),
      session.companies.length > 1 ? switcher(session, actions.switchTo) : h("span", {}, session.company.name)),
    h("nav", { "aria-label": t("Sections") },
      [...Map.groupBy(all.filter(({ label }) => label), ({ group }) => group)].map(([group, entries]) => h("div", { role: "group", "aria-label": group },
        entries.map(({ path, label }) => h("a", { href: `#/${path}`, "aria-current": path === open ? "page" : undefined }, label))))),
    h("div", { className: "account" },
      h("span", { className: "muted small" }, session.me.email),
      demo.on && h("a", { className: "button quiet wide-only", href: "playground" }, t("Playground")),
      languageSwitch(),
      h("button", { className: "quiet", onclick: actions.signOut }, t("Sign out"))));
}

/**
 * @param {Session} session
 * @param {(company: string) => Promise<boolean>} switchTo
 */
function switcher(session, switchTo) {
  const options = session.companies.map(({ id, name, status }) => {
    const closed = { PENDING: t("pending"), REJECTED: t("rejected") }[status];
    return h("option", { value: id, disabled: Boolean(closed) }, closed ? `${name} (${closed})` : name);
  });
  const select = h("select", { "aria-label": t("Company"), value: session.company.id }, options);
  const reset = () => (select.value = session.company.id);
  const commit = async () => (await switchTo(select.value)) || reset();
  // An arrow key changes a closed list at once. So keys only browse, until Enter.
  let browsing = false;
  select.onkeydown = ({ key }) => {
    browsing = key !== "Enter";
    if (!browsing && select.value !== session.company.id) commit();
  };
  select.onpointerdown = () => (browsing = false);
  select.onchange = () => browsing || commit();
  select.onblur = () => browsing && reset();
  return select;
}
