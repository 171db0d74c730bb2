// The operator's page: the shop's back office, on the REST API.

import { fill, h } from "./lib/dom.js";
import { t } from "./lib/i18n.js";
import { hasToken, keepToken, rest } from "./lib/rest.js";
import { go, here, start } from "./lib/router.js";
import { askToDiscard } from "./parts/dialog.js";
import { form, passwordField } from "./parts/form.js";
import { heading, languageSwitch, logo, showGate, table } from "./parts/layout.js";
import { empty, load, toasts } from "./parts/states.js";
import { companiesScreen, membersScreen } from "./screens/companies.js";
import { overdueScreen } from "./screens/terms.js";

const page = h("main", { className: "page stack" });

function showSignIn() {
  const signIn = async (/** @type {Record<string, string>} */ { token }) => {
    const typed = token.replace(/[^\w.~+/=-]/g, ""); // Spaces and quotes come along when it is pasted.
    await rest("GET", "failures", undefined, { Authorization: `Bearer ${typed}` }); // Only a token for all companies may read that.
    keepToken(typed);
    go();
  };
  showGate(t("Back office"), form(signIn,
    passwordField(t("Integration token"), "token", "off", t("It is kept until this tab closes. This command makes one:")),
    h("code", { className: "small" }, "rolebook token create --name Office"),
    h("button", { className: "primary" }, t("Sign in"))));
}

async function failuresScreen() {
  const { mail, webhooks } = await rest("GET", "failures");
  /** @type {(label: string, rows: {target: string, count: number, last_error: string}[], counted: string) => import("./lib/dom.js").Child} */
  const list = (label, rows, counted) => rows.length > 0 && table(label, [label, counted, t("Last error")], rows.map(({ target, count, last_error: error }) => h("tr", {},
    h("th", { scope: "row" }, target), h("td", {}, count), h("td", { className: "whole muted" }, error))), "cards");
  return [
    heading(t("Failures"), t("Mail and webhooks that do not get through.")),
    mail.length + webhooks.length === 0 && empty(t("Nothing is failing.")),
    list(t("Mail"), mail, t("Undelivered")), list(t("Webhook"), webhooks, t("Undelivered")),
  ];
}

async function show() {
  if (!hasToken()) return showSignIn();
  const { path: [section = "companies", id], query } = here();
  const link = (/** @type {string} */ path, /** @type {string} */ label) => h("a", { href: `#/${path}`, "aria-current": path === section ? "page" : undefined }, label);
  const signOut = () => {
    keepToken(null);
    go("#/");
  };
  fill(document.body, h("header", { className: "top" }, h("div", {},
    h("div", { className: "brand" }, logo(), h("span", {}, t("Back office"))),
    h("nav", { "aria-label": t("Sections") }, link("companies", t("Companies")), link("overdue", t("Overdue")), link("failures", t("Failures"))),
    h("div", { className: "account" }, languageSwitch(), h("button", { className: "quiet", onclick: signOut }, t("Sign out"))))), page, toasts);
  await load(page, () => {
    if (section === "failures") return failuresScreen();
    if (section === "overdue") return overdueScreen(query);
    return id ? membersScreen(Number(id), query) : companiesScreen(query);
  }, show);
  const title = page.querySelector("h1");
  document.title = `${title?.textContent} · Rolebook`;
  title?.focus();
}

start(show, askToDiscard);
