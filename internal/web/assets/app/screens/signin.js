import { send } from "../lib/api.js";
import { demo, passwords, shopSignIn } from "../lib/settings.js";
import { h } from "../lib/dom.js";
import { rich, t } from "../lib/i18n.js";
import { signIn } from "../lib/session.js";
import { ask } from "../parts/dialog.js";
import { field, form } from "../parts/form.js";
import { showGate } from "../parts/layout.js";

const emailInput = () => h("input", { name: "email", type: "text", inputMode: "email", autocomplete: "username", autocapitalize: "none", required: true });
const passwordInput = () => h("input", { name: "password", type: "password", autocomplete: "current-password", required: true });

/**
 * @param {() => void} done
 * @param {string} [reason]
 */
export function showSignIn(done, reason) {
  const [email, password] = [emailInput(), passwordInput()];
  const element = form(
    async (values) => {
      await signIn(values.email.trim(), values.password);
      done();
    },
    reason && h("p", { className: "notice" }, reason),
    shopSignIn && h("p", { className: "muted" }, t("Use your account at the shop.")),
    field(t("Email"), email),
    field(t("Password"), password),
    h("div", { className: "row apart" }, h("button", { className: "primary" }, t("Sign in")), passwords && h("a", { href: "#/forgot", className: "small" }, t("Forgot password?"))),
  );
  const tryAs = (/** @type {string} */ account) => {
    [email.value, password.value] = [account, demo.password];
    element.requestSubmit();
  };
  showGate(t("Sign in"), element, demo.on && passwords && h("section", { className: "card stack tight", "aria-label": t("Demo") },
    h("h2", {}, t("Try the demo")),
    demo.accounts?.map((account) => h("button", { onclick: () => tryAs(account) }, t("Use {email}", { email: account }))),
    h("p", { className: "muted small" }, rich("Developers can run the API's examples in the {playground}.", { playground: h("a", { href: "playground" }, t("playground")) }))));
}

export function showForgot() {
  const toSignIn = h("a", { href: "#/", className: "small" }, t("Back to sign in"));
  showGate(t("Forgot password"), form(
    async ({ email }) => {
      await send("mutation($email: String!) { requestPasswordResetEmail(email: $email) }", { email });
      showGate(t("Check your mail"), [h("p", {}, t("If {email} has an account, a link is on its way. It works for two hours.", { email })), toSignIn]);
    },
    h("p", { className: "muted" }, t("We will mail you a link with which to choose a new one.")),
    field(t("Email"), emailInput()),
    h("div", { className: "row apart" }, h("button", { className: "primary" }, t("Send link")), toSignIn),
  ));
}

/**
 * Asks for the password over the current screen, which stays as it is.
 * @param {string} email
 * @returns {Promise<boolean>}
 */
export function askToSignInAgain(email) {
  return ask({
    title: t("Sign in again"),
    body: [
      h("p", {}, t("Your sign-in has ended. What you were doing is still here, and goes on once you are back.")),
      field(t("Email"), Object.assign(emailInput(), { value: email, readOnly: true })),
      field(t("Password"), Object.assign(passwordInput(), { autofocus: true })),
    ],
    action: t("Sign in"),
    run: ({ password }) => signIn(email, password),
  });
}
