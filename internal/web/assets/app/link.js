// The pages that mails link to. Their codes are in the fragment, which browsers send to no server.

import { APIError, remember, send } from "./lib/api.js";
import { h } from "./lib/dom.js";
import { t } from "./lib/i18n.js";
import { signIn, signOut } from "./lib/session.js";
import { passwords, shopSignIn } from "./lib/settings.js";
import { explain } from "./parts/errors.js";
import { form, newPassword, newPasswordFields } from "./parts/form.js";
import { showGate } from "./parts/layout.js";
import { accept, consent, readOffer, showJoin } from "./screens/join.js";

const notActive = t("Your company account is not active. Ask your company's administrator.");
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
      // Only a sign-in tells whether the account is active.
      const isActive = await signIn(email, password).then(signOut).then(() => true, () => false);
      remember(null);
      showGate(t("Your password is set"), isActive ? [h("p", {}, t("You can now sign in as {email}.", { email })), toSignIn()] : h("p", {}, notActive));
    },
    h("p", { className: "muted" }, t("For {email}", { email })),
    newPasswordFields(),
    // Password managers file the new password under this.
    h("input", { type: "text", autocomplete: "username", value: email, hidden: true }),
    h("div", { className: "row apart" }, h("button", { className: "primary" }, t("Set password")), h("a", { href: "./#/forgot", className: "small" }, t("Get a new link"))),
  ));
}

/** @param {import("./screens/join.js").Offer} offer */
function nextSteps({ company_name: company, active, can_sign_in: canSignIn }) {
  const joined = h("p", {}, t("Your account now belongs to {company}.", { company }));
  if (!active) return [joined, h("p", {}, notActive)];
  return [joined, canSignIn || !passwords ? toSignIn() : h("a", { className: "button primary", href: "./#/forgot" }, t("Set your password"))];
}

/** @param {unknown} error */
function showRefusal(error) {
  const next = error instanceof APIError && error.code === "INVALID_CODE" ? t("Ask the company to send the invitation again.") : t("Open the link again to try once more.");
  showGate(t("Accept the invitation"), [h("p", { role: "alert" }, explain(error)), h("p", {}, next), toSignIn()]);
}

/** @param {string} code */
async function showInvitation(code) {
  let offer;
  try {
    offer = await readOffer(code);
  } catch (error) {
    showRefusal(error);
    return;
  }
  if (shopSignIn) {
    showJoin(offer);
    return;
  }
  showGate(t("Accept the invitation"), form(
    () => accept(code).then(() => showGate(t("You have joined"), nextSteps(offer)), showRefusal),
    h("p", {}, consent(offer)),
    h("button", { className: "primary" }, t("Accept")),
  ));
}

function show() {
  const { email, token, code } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (email && token) showSetPassword(email, token);
  else if (code) showInvitation(code);
  else showGate(t("This link is not whole"), [h("p", {}, t("Open the link in the mail again, or copy all of it into the address bar.")), toSignIn()]);
}

addEventListener("hashchange", show);
show();
