// The roles page: it draws the screen that the address names, for whoever is signed in.

import { APIError, actIn, credentials, remember } from "./lib/api.js";
import { fill, h } from "./lib/dom.js";
import { showTimesIn, t } from "./lib/i18n.js";
import { go, here, mayLeave, replace, start, toID } from "./lib/router.js";
import { loadSession, rememberCompany, signOut } from "./lib/session.js";
import { askToDiscard } from "./parts/dialog.js";
import { nameResourcesBy } from "./parts/errors.js";
import { sections, topBar } from "./parts/frame.js";
import { heading, showGate } from "./parts/layout.js";
import { empty, load, toast, toasts } from "./parts/states.js";
import { addressesScreen } from "./screens/addresses.js";
import { approvalsScreen, myPurchaseOrdersScreen } from "./screens/approvals.js";
import { companyScreen } from "./screens/company.js";
import { compareScreen } from "./screens/compare.js";
import { creditScreen } from "./screens/credit.js";
import { editorScreen } from "./screens/editor.js";
import { historyScreen } from "./screens/history.js";
import { importScreen } from "./screens/import.js";
import { invitationsScreen } from "./screens/invitations.js";
import { ordersScreen } from "./screens/orders.js";
import { peopleScreen } from "./screens/people.js";
import { personScreen } from "./screens/person.js";
import { purchaseOrderScreen } from "./screens/purchase-order.js";
import { rolesScreen } from "./screens/roles.js";
import { rulesScreen } from "./screens/rules.js";
import { askToSignInAgain, showForgot, showSignIn } from "./screens/signin.js";
import { teamsScreen } from "./screens/teams.js";

/** @typedef {import("./lib/session.js").Session} Session */
/** @typedef {(session: Session, place: import("./lib/router.js").Place) => Promise<import("./lib/dom.js").Children>} Screen */

/** Each section's screen, and the one for an item in it. @type {Record<string, Screen[]>} */
const screens = {
  roles: [rolesScreen, editorScreen],
  compare: [compareScreen],
  people: [peopleScreen, personScreen],
  invitations: [invitationsScreen],
  import: [importScreen],
  teams: [teamsScreen],
  approvals: [approvalsScreen],
  "purchase-orders": [myPurchaseOrdersScreen, purchaseOrderScreen],
  orders: [ordersScreen],
  rules: [rulesScreen],
  credit: [creditScreen],
  company: [companyScreen],
  addresses: [addressesScreen],
  history: [historyScreen],
  me: [personScreen],
};

const bar = h("header", { className: "top no-print" });
const page = h("main", { className: "page stack" });
let company = credentials()?.company;

async function show() {
  const place = here();
  if (!credentials()) {
    company = undefined;
    if (place.path[0] === "forgot") showForgot();
    else showSignIn(() => go());
    return;
  }
  const linked = place.query.get("company"); // A link in mail names the order's company.
  if (linked) rememberCompany((company = toID(linked)));
  if (!page.isConnected) {
    fill(bar);
    fill(page);
    fill(document.body, bar, page, toasts);
  }
  const latest = await load(page, async () => {
    const session = await openSession();
    return session && draw(session, place);
  }, show);
  const title = page.querySelector("h1");
  if (latest && title && page.isConnected) {
    document.title = `${title.textContent} · Rolebook`;
    title.focus();
    scrollTo(0, 0);
  }
}

/**
 * Returns null if it has shown something else, because there is no session to be had.
 * @returns {Promise<Session | null>}
 */
async function openSession() {
  const account = credentials()?.email ?? "";
  actIn({ company });
  try {
    const session = await loadSession();
    actIn({ account, company: session.company.id, renew: () => renew(account) });
    nameResourcesBy(session.tree);
    showTimesIn(session.calendar.time_zone);
    return session;
  } catch (error) {
    const code = error instanceof APIError ? error.code : "";
    if (code === "PERMISSION_DENIED" && company) {
      rememberCompany((company = undefined));
      toast(t("You have no access to that company."));
      return openSession();
    }
    if (code === "NO_COMPANY") {
      showGate(t("No company yet"), [h("p", {}, t("Your account belongs to no company. Ask its administrator to invite you.")), h("button", { onclick: leave }, t("Sign out"))]);
    } else if (code.startsWith("TOKEN_")) {
      remember(null);
      showSignIn(() => go(), t("Your sign-in has ended. Sign in again to go on."));
    } else {
      throw error;
    }
    return null;
  }
}

/**
 * @param {Session} session
 * @param {import("./lib/router.js").Place} place
 */
function draw(session, place) {
  const open = sections(session).map(({ path }) => path);
  if (place.path.length === 0 || place.path[0] === "forgot") {
    place.path = [["roles", "people"].find((path) => open.includes(path)) ?? "me"];
    replace(`#/${place.path[0]}`);
  }
  const [section] = place.path;
  // A purchase order may be the member's own or a colleague's, so it belongs to no section of the menu.
  fill(bar, topBar(session, section === "purchase-orders" && place.path[1] ? "" : section, { switchTo, signOut: leave }));
  bar.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
  const screen = Object.hasOwn(screens, section) && screens[section][place.path.length - 1];
  if (screen && open.includes(section)) return screen(session, place);
  return screen
    ? [heading(t("No access"), ""), empty(t("Your roles do not allow this page. Your company's administrator can change that."))]
    : [heading(t("Not found"), ""), empty(t("There is no such page."))];
}

/** @param {string} id */
async function switchTo(id) {
  if (!(await mayLeave())) return false;
  rememberCompany((company = id));
  go("#/");
  return true;
}

async function leave() {
  if (!(await mayLeave())) return;
  await signOut();
  go("#/");
}

/** @type {Promise<boolean> | null} */
let renewal = null;

/**
 * Requests that fail together share one dialog.
 * @param {string} email
 */
async function renew(email) {
  renewal ??= askToSignInAgain(email).finally(() => (renewal = null));
  if (!(await renewal)) throw new APIError(t("Your sign-in has ended. Try again to sign in."), { code: "SIGNED_OUT" });
}

start(show, askToDiscard);
