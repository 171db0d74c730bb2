import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { ORDER, company, mailedLink, rest } from "./server.js";

const markup = "<b>Buyer</b> & co";
const email = "a.new.colleague.with.a.long.address@procurement.example.com";

inBrowser("a colleague is added, given roles, deactivated and removed", async (ui) => {
  const co = await company();
  await co.role(markup);
  await co.role("Accounts", [ORDER[0], "Magento_Company::credit"]);
  await ui.signIn(co.admin, "#/people");
  await ui.press("Add colleague");
  for (const [label, text] of [["First name", "<i>New</i>"], ["Last name", "Colleague"], ["Email", "no address"], ["Job title (optional)", "R&D"]]) {
    await ui.type(label, text);
  }
  await ui.find("combobox", "Role").selectOption({ label: markup });
  await ui.press("Add colleague");
  await ui.sees("is not a valid email address");
  await ui.audit("add-colleague");
  await ui.type("Email", email);
  await ui.press("Add colleague");
  await ui.rowCount(2);
  assert.equal((await ui.rows())[1], `<i>New</i> Colleague ${email} ${markup} R&D Active`);
  assert.match(await mailedLink(email), /set-password/);
  await ui.audit("people");

  await ui.type("Search people", "a.new.");
  await ui.rowCount(1);
  await ui.follow("<i>New</i> Colleague");
  await ui.press("Change roles");
  await ui.box("Accounts").check();
  await ui.audit("change-roles");
  await ui.press("Save roles");
  await ui.find("link", "Accounts").waitFor();
  await ui.audit("person");
  await ui.box("Only what is allowed").check();
  assert.deepEqual(await ui.rows(), [`All Yes ${markup}, Accounts`, `Sales Yes ${markup}`, `Allow Checkout Yes ${markup}`, "Company Credit Yes Accounts"]);

  await ui.press("Deactivate");
  await ui.press("Deactivate");
  await ui.find("button", "Activate").waitFor();
  assert.equal((await ui.rows())[0], "All No Inactive");
  await ui.press("Remove");
  await ui.press("Remove");
  await ui.at("People");
  await ui.rowCount(1);
});

inBrowser("a member cannot change a stronger colleague, nor give a stronger role", async (ui) => {
  const co = await company();
  const manager = await co.role("Manager", ["index", "user_management", "roles_view", "users_view", "users_edit"].map((name) => `Magento_Company::${name}`));
  const stronger = await co.member();
  await ui.signIn(await co.member(manager), `#/people/${stronger.id}`);
  await ui.sees("they may do things that you may not");
  assert.equal(await ui.find("button", "Deactivate").count(), 0);
  await ui.follow("People");
  await ui.press("Add colleague");
  await ui.at("Add colleague");
  assert.deepEqual(await ui.find("combobox", "Role").locator("option").allInnerTexts(), ["Manager"]);
});

inBrowser("changing someone's roles does not undo a colleague's change", async (ui) => {
  const co = await company();
  const [before, theirs] = [await co.role("Before"), await co.role("Theirs"), await co.role("Mine")];
  const member = await co.member(before);
  await ui.signIn(co.admin, `#/people/${member.id}`);
  await rest("PUT", "/company/assignRoles", { userId: member.id, roles: [theirs] });
  await ui.press("Change roles");
  await ui.box("Mine").check();
  await ui.press("Save roles");
  await ui.find("link", "Mine").waitFor();
  assert.equal((await ui.rows())[0], "All Yes Theirs, Mine");
});
