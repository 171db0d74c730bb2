// The pages that mails link to. Their codes are in the fragment, which browsers send to no server.

import { remember, send } from "./lib/api.js";
import { h } from "./lib/dom.js";
import { t } from "./lib/i18n.js";
import { shopSignIn } from "./lib/settings.js";
import { form, newPassword, newPasswordFields } from "./parts/form.js";
import { showGate } from "./parts/layout.js";
import { accept, consent, showJoin } from "./screens/join.js";

const toSignIn = () => h("a", { className: "button primary", href: "./" }, t("Go to sign in"));

/**
 * @param {string} email
 * @param {string} token
 */
function showSetPassword(email, token) {
  showGate(t("Set your password"), form(
    async (values) => {
      const password = newPassword(values);
      await send(
        "mutation($email: String!, $token: String!, $password: String!) { resetPassword(email: $email, resetPasswordToken: $token, newPassword: $password) }",
        { email, token, password },
      );
      remember(null);
      showGate(t("Your password is set"), [h("p", {}, t("You can now sign in as {email}.", { email })), toSignIn()]);
    },
    h("p", { className: "muted" }, t("For {email}", { email })),
    newPasswordFields(),
    // Password managers file the new password under this.
    h("input", { type: "text", autocomplete: "username", value: email, hidden: true }),
    h("div", { className: "row apart" }, h("button", { className: "primary" }, t("Set password")), h("a", { href: "./#/forgot", className: "small" }, t("Get a new link"))),
  ));
}

/** @param {string} code */
function showInvitation(code) {
  showGate(t("Accept the invitation"), form(
    async () => {
      await accept(code);
      showGate(t("You have joined"), [h("p", {}, t("Your account now belongs to the company. Sign in as you always do.")), toSignIn()]);
    },
    h("p", {}, consent),
    h("button", { className: "primary" }, t("Accept")),
  ));
}

function show() {
  const { email, token, code } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (email && token) showSetPassword(email, token);
  else if (code && shopSignIn) showJoin(code);
  else if (code) showInvitation(code);
  else showGate(t("This link is not whole"), [h("p", {}, t("Open the link in the mail again, or copy all of it into the address bar.")), toSignIn()]);
}

addEventListener("hashchange", show);
show();
