// What a member does about their own account.

import { changePassword, chooseCompany, leaveCompany, renameSelf } from "../lib/account.js";
import { remember } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { passwords } from "../lib/settings.js";
import { ask, tell } from "../parts/dialog.js";
import { newPassword, newPasswordFields, passwordField, required, textField } from "../parts/form.js";
import { showGate } from "../parts/layout.js";
import { attempt, done } from "../parts/states.js";

/** @typedef {import("../lib/session.js").Session} Session */

/**
 * @param {Session} session
 * @param {import("../lib/people.js").Person} me
 */
export function ownActions(session, me) {
  const { id, name } = session.company;
  const choose = () => chooseCompany(id).then(() => done(t("Your orders in the shop are now for {company}.", { company: name })));
  return [
    session.companies.length > 1 && h("button", { className: "primary", onclick: attempt(choose) }, t("Buy for this company")),
    h("button", { onclick: () => askForName(me) }, t("Change name")),
    passwords && h("button", { onclick: () => askForPassword(me.email) }, t("Change password")),
    h("button", { className: "danger", onclick: () => askToLeave(session) }, t("Leave company")),
  ];
}

/** @param {import("../lib/people.js").Person} me */
async function askForName(me) {
  const body = [textField(t("First name"), "firstname", me.firstname, required), textField(t("Last name"), "lastname", me.lastname, required)];
  if (await ask({ title: t("Change name"), body, action: t("Save"), run: renameSelf })) done(t("Saved your name."));
}

/** @param {string} email */
async function askForPassword(email) {
  const body = [
    // Password managers file the new password under this.
    h("input", { type: "text", autocomplete: "username", value: email, hidden: true }),
    passwordField(t("Current password"), "current", "current-password"),
    newPasswordFields(),
  ];
  if (await ask({ title: t("Change password"), body, action: t("Save"), run: (values) => changePassword(values.current, newPassword(values)) })) {
    done(t("Changed your password. Your other devices are signed out."));
  }
}

/** @param {Session} session */
async function askToLeave(session) {
  const title = t("Leave {company}?", { company: session.company.name });
  if (session.isAdministrator) {
    await tell(title, t("The administrator cannot leave. Hand over the administration first, under Company."));
    return;
  }
  const body = t("You lose your roles there and are signed out. Your account with the shop stays. To return, you need a new invitation.");
  if (await ask({ title, body, action: t("Leave company"), danger: true, run: leaveCompany })) {
    remember(null);
    const next = session.companies.length > 1 ? t("Sign in again to work for your other company.") : t("Your account with the shop stays.");
    showGate(t("You have left {company}", { company: session.company.name }), [h("p", {}, next), h("a", { className: "button primary", href: "./" }, t("Go to sign in"))]);
  }
}
