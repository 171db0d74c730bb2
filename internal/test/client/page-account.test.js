import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { ORDER, company, customer, mailedLink, rest } from "./server.js";

inBrowser("the demo offers its accounts, and signing out ends the token", async (ui) => {
  ui.expected = /status of 401/;
  await ui.page.goto("/");
  await ui.find("link", "playground").waitFor();
  await ui.audit("sign-in");
  await ui.type("Email", "admin@example.com");
  await ui.type("Password", "wrong");
  await ui.press("Sign in");
  await ui.sees("The email or password is wrong");

  await ui.press("Use admin@example.com");
  await ui.at("Roles");
  const credentials = await ui.page.evaluate(() => localStorage.getItem("rolebook.credentials"));
  await ui.press("Sign out");
  await ui.at("Sign in");
  await ui.page.evaluate((old) => localStorage.setItem("rolebook.credentials", old), credentials);
  await ui.page.reload();
  await ui.sees("Your sign-in has ended");
});

inBrowser("a forgotten password is set anew through the mail", async (ui) => {
  const { admin } = await company();
  await ui.page.goto("/");
  await ui.follow("Forgot password?");
  await ui.at("Forgot password");
  await ui.type("Email", admin.email);
  await ui.audit("forgot");
  await ui.press("Send link");
  await ui.at("Check your mail");

  await ui.page.goto(await mailedLink(admin.email));
  await ui.type("New password", "a whole new password");
  await ui.type("Repeat the password", "a typo");
  await ui.press("Set password");
  await ui.sees("The two passwords differ.");
  await ui.audit("set-password");
  await ui.type("Repeat the password", "a whole new password");
  await ui.press("Set password");
  await ui.at("Your password is set");
  await ui.signIn(admin, "", "a whole new password");
  await ui.at("Roles");
});

inBrowser("an invited customer accepts, and sees what they may do", async (ui) => {
  const [co, invited] = [await company(), await customer()];
  await ui.signIn(co.admin, "#/people");
  await ui.press("Add colleague");
  for (const [label, text] of [["First name", "Test"], ["Last name", "Guest"], ["Email", invited.email]]) await ui.type(label, text);
  await ui.press("Add colleague");
  await ui.sees("was invited");
  await ui.press("Sign out");
  await ui.at("Sign in");

  await ui.page.goto(await mailedLink(invited.email));
  await ui.sees("Test Co can then see your details");
  await ui.audit("invitation");
  await ui.press("Accept");
  await ui.at("You have joined");
  await ui.signIn(invited, "#/me");
  assert((await ui.rows()).includes("Allow Checkout Yes 1 of 2 Default User"));
});

inBrowser("the switcher changes company, and the menu shows only what is allowed there", async (ui) => {
  const [own, other] = [await company("<b>Own</b> & co"), await company("Other Co")];
  await rest("PUT", `/customers/${own.admin.id}/companies/${other.id}`);
  await rest("PUT", "/company/assignRoles", { userId: own.admin.id, roles: [await other.role("Buyer", ORDER)] });
  const menu = () => ui.find("navigation", "Sections").getByRole("link").allInnerTexts();
  await ui.signIn(own.admin);
  assert.deepEqual(await ui.find("combobox", "Company").locator("option").allInnerTexts(), ["<b>Own</b> & co", "Other Co"]);
  assert.deepEqual(await menu(), [
    "Roles", "Compare", "People", "Teams", "My access", "Approvals", "My purchase orders", "Orders", "Rules", "Company", "Credit", "Addresses", "History",
  ]);

  await ui.find("combobox", "Company").selectOption("Other Co");
  await ui.at("What you may do");
  assert.deepEqual(await menu(), ["My access", "Approvals", "My purchase orders"]);
  await ui.audit("my-access");
  await ui.page.goto("/#/roles");
  await ui.page.reload();
  await ui.at("No access");
});

inBrowser("a screen says when it is loading, and when the server does not answer", async (ui) => {
  ui.expected = /ERR_FAILED/;
  await ui.signIn((await company()).admin);
  const held = new Promise((resolve) => ui.page.route("**/graphql", resolve, { times: 1 }));
  await ui.follow("People");
  await ui.sees("Loading…");
  await (await held).abort();
  await ui.sees("The server does not answer");
  await ui.audit("no-answer");
  await ui.press("Try again");
  await ui.at("People");
});
