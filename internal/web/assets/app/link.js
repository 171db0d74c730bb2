// The pages that mails link to. Their codes are in the fragment, which browsers send to no server.

import { APIError, remember, send } from "./lib/api.js";
import { h } from "./lib/dom.js";
import { shopSignIn } from "./lib/settings.js";
import { field, form } from "./parts/form.js";
import { showGate } from "./parts/layout.js";
import { accept, consent, showJoin } from "./screens/join.js";

const toSignIn = () => h("a", { className: "button primary", href: "./" }, "Go to sign in");

/**
 * @param {string} email
 * @param {string} token
 */
function showSetPassword(email, token) {
  const input = (/** @type {string} */ name) => h("input", { name, type: "password", autocomplete: "new-password", required: true });
  showGate("Set your password", form(
    async ({ password, again }) => {
      if (password !== again) throw new APIError("The two passwords differ.", { code: "MISMATCH" });
      await send(
        "mutation($email: String!, $token: String!, $password: String!) { resetPassword(email: $email, resetPasswordToken: $token, newPassword: $password) }",
        { email, token, password },
      );
      remember(null);
      showGate("Your password is set", [h("p", {}, `You can now sign in as ${email}.`), toSignIn()]);
    },
    h("p", { className: "muted" }, `For ${email}`),
    field("New password", input("password"), "At least 12 characters, or 8 that mix three of: lower case, upper case, digits, symbols."),
    field("Repeat the password", input("again")),
    // Password managers file the new password under this.
    h("input", { type: "text", autocomplete: "username", value: email, hidden: true }),
    h("div", { className: "row apart" }, h("button", { className: "primary" }, "Set password"), h("a", { href: "./#/forgot", className: "small" }, "Get a new link")),
  ));
}

/** @param {string} code */
function showInvitation(code) {
  showGate("Accept the invitation", form(
    async () => {
      await accept(code);
      showGate("You have joined", [h("p", {}, "Your account now belongs to the company. Sign in as you always do."), toSignIn()]);
    },
    h("p", {}, consent),
    h("button", { className: "primary" }, "Accept"),
  ));
}

function show() {
  const { email, token, code } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (email && token) showSetPassword(email, token);
  else if (code && shopSignIn) showJoin(code);
  else if (code) showInvitation(code);
  else showGate("This link is not whole", [h("p", {}, "Open the link in the mail again, or copy all of it into the address bar."), toSignIn()]);
}

addEventListener("hashchange", show);
show();
