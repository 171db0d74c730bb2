import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { ORDER, allowedBy, company, graphql, password, rest, signIn } from "./server.js";

const markup = "<b>Buyer</b> & co";
const MANAGE = ["user_management", "roles_view", "roles_edit"].map((name) => `Magento_Company::${name}`);
const ticked = (ui) => ui.page.locator(".tree .node:not(.heading) label:has(:checked)").allInnerTexts();
const headings = (ui) => ui.page.locator(".tree .heading").evaluateAll((nodes) => nodes.map((node) => {
  const box = node.querySelector("input");
  return `${box.indeterminate ? "mixed" : box.checked} ${node.querySelector(".share").textContent}`;
}));
const changes = async (ui, region = "Changes") => (await ui.find("region", region).locator("li").allInnerTexts()).map((line) => line.replace("\n", " "));

inBrowser("a role is made, found, duplicated and deleted", async (ui) => {
  await ui.signIn((await company()).admin);
  await ui.follow("New role");
  await ui.type("Role name", markup);
  await ui.box("Use Pay On Account method").check();
  assert.deepEqual(await ticked(ui), ["Allow Checkout", "Use Pay On Account method"]);
  assert.deepEqual(await headings(ui), ["mixed 2 of 28", "mixed 2 of 4", "false None", "false None", "false None", "false None"]);
  await ui.box("Quotes").check();
  await ui.box("Sales").check();
  assert.deepEqual((await headings(ui)).slice(0, 3), ["mixed 8 of 28", "true All 4", "true All 4"]);
  await ui.box("Sales").uncheck();
  await ui.press("Clear all in Quotes › View");
  await ui.box("Company Credit").check();
  assert.deepEqual(await changes(ui), ["+ Company Credit"]);
  await ui.type("Description (optional)", "Pays");
  await ui.press("Save");
  await ui.sees(`Saved “${markup}”.`);

  await ui.follow(`Duplicate ${markup}`);
  await ui.at("New role");
  assert.deepEqual(await ticked(ui), ["Company Credit"]);
  await ui.type("Role name", "default user");
  await ui.press("Save");
  await ui.sees("This name is taken already.");
  await ui.type("Role name", "Second buyer");
  await ui.press("Save");
  await ui.rowCount(3);
  await ui.audit("roles");

  await ui.type("Search roles", "BUYER");
  assert.deepEqual(await ui.rows(), [`${markup} Pays 0 people DuplicateDelete`, "Second buyer Pays 0 people DuplicateDelete"]);
  await ui.press(`Delete ${markup}`);
  await ui.at(`Delete “${markup}”?`);
  await ui.audit("delete");
  await ui.press("Delete role");
  await ui.rowCount(1);
  await ui.type("Search roles", "nothing");
  await ui.sees("No role has “nothing” in its name.");
});

inBrowser("a link leads to a role, and edits are not lost by going back", async (ui) => {
  const co = await company("Example Co");
  const role = await co.role("Junior Buyer");
  await co.member(role);
  await ui.signIn(co.admin, "#/me");
  await ui.follow("Roles");
  await ui.press("Delete Junior Buyer");
  await ui.sees("It is held by 1 person.");
  await ui.page.goBack();
  await ui.at("What you may do");
  await ui.follow("Roles");
  await ui.at("Roles"); // The page numbers a step of history only once it has seen it.

  await ui.page.goto(`/#/roles/${role.id}`);
  await ui.at("Junior Buyer");
  await ui.box("View orders").check();
  await ui.box("Request, Edit, Delete").check();
  await ui.box("Allow Checkout").uncheck();
  await ui.page.mouse.move(0, 0);
  await ui.audit("editor");
  const edits = await changes(ui);
  await ui.page.goBack();
  await ui.at("Discard your changes?");
  await ui.page.goBack();
  await ui.press("Keep editing");
  await ui.page.waitForURL(`**/#/roles/${role.id}`);
  assert.deepEqual(await changes(ui), edits);
  await ui.page.goBack();
  await ui.press("Discard");
  await ui.at("Roles");
  assert.deepEqual(await allowedBy(role), ORDER);

  await ui.page.goto("/#/roles/1");
  await ui.sees("This role does not exist here.");
});

inBrowser("when a colleague saves first, both changes are kept", async (ui) => {
  const co = await company();
  const role = await co.role("Buyer");
  await ui.signIn(co.admin, `#/roles/${role.id}`);
  await ui.box("View orders").check();
  await graphql(await signIn(co.admin.email), "mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id } } }",
    { input: { id: btoa(role.id), name: markup, grant: ["Magento_Company::credit"] } });
  await ui.page.setViewportSize({ width: 375, height: 740 });
  await ui.press("Save");
  await ui.sees(`They named it “${markup}”.`);
  assert((await ui.find("region", "Their changes").boundingBox()).y < 740, "the notice is out of view");
  assert.deepEqual(await changes(ui, "Their changes"), ["+ Company Credit"]);
  assert.deepEqual(await changes(ui), ["+ Sales › View orders"]);
  await ui.audit("conflict");
  await ui.press("Save");
  await ui.at("Roles");
  assert.deepEqual(await allowedBy(role), [...ORDER, "Magento_Sales::view_orders", "Magento_Company::credit"]);
});

inBrowser("an ended token asks for sign-in and keeps the edit", async (ui) => {
  ui.expected = /status of 401/;
  const co = await company();
  const role = await co.role("Buyer");
  await ui.signIn(co.admin, `#/roles/${role.id}`);
  await ui.box("View orders").check();
  await graphql(await signIn(co.admin.email), "mutation { revokeCustomerToken { result } }");
  await ui.press("Save");
  await ui.at("Sign in again");
  await ui.audit("sign-in-again");
  await ui.type("Password", password);
  await ui.press("Sign in");
  await ui.at("Roles");
  assert.deepEqual(await allowedBy(role), [...ORDER, "Magento_Sales::view_orders"]);
});

inBrowser("a tab never acts as someone whom another tab has signed in", async (ui) => {
  ui.expected = /status of 401/;
  const co = await company();
  await ui.signIn(co.admin, "#/roles/new");
  await ui.type("Role name", "Mine");
  const { email } = await co.member(await co.role("Editor", [ORDER[0], ...MANAGE]));
  await ui.page.evaluate((other) => localStorage.setItem("rolebook.credentials", other), JSON.stringify({ email, token: await signIn(email) }));
  await ui.press("Save");
  await ui.at("Sign in again");
  await ui.type("Password", password);
  await ui.press("Sign in");
  await ui.at("Roles");
  await ui.follow("History");
  await ui.sees(`${co.admin.email} created Mine`);
});

inBrowser("an edit to a role that was deleted meanwhile can be kept", async (ui) => {
  const co = await company();
  const role = await co.role("Buyer");
  await ui.signIn(co.admin, `#/roles/${role.id}`);
  await ui.box("View orders").check();
  await rest("DELETE", `/company/role/${role.id}`);
  await ui.press("Save");
  await ui.sees("A colleague has deleted this role");
  await ui.press("Save");
  await ui.follow("Buyer");
  await ui.at("Buyer");
  assert.deepEqual(await ticked(ui), ["Allow Checkout", "View orders"]);
});

inBrowser("what a member may not do is disabled with the reason", async (ui) => {
  const co = await company();
  const stronger = await co.role("Buyer");
  const own = await co.role("Editor", [ORDER[0], ...MANAGE]);
  await ui.signIn(await co.member(own), "#/roles/new");
  assert(await ui.box("Sales you lack this").isDisabled());
  await ui.audit("editor-limited");
  await ui.page.goto(`/#/roles/${stronger.id}`);
  await ui.sees("it allows things that you may not do yourself");
  assert.equal(await ui.find("button", "Save").count(), 0);
  await ui.follow("Roles");
  await ui.press("Delete Buyer");
  await ui.sees("It allows things that you may not do yourself.");
  await ui.press("OK");
  await ui.follow("Duplicate Buyer");
  await ui.sees("This copy leaves out 1 permission that");
  await ui.page.goto(`/#/roles/${stronger.id}`);
  await ui.press("Discard");

  const permissions = [ORDER[0], ...MANAGE.slice(0, 2)].map((resource_id) => ({ resource_id, permission: "allow" }));
  await rest("PUT", `/company/role/${own.id}`, { role: { permissions } });
  await ui.follow("Roles");
  await ui.at("Roles");
  assert.deepEqual(await ui.rows(), ["Buyer 0 people", "Default User Default 0 people", "Editor 1 person"]);
  assert.equal(await ui.find("link", "New role").count(), 0);
});

inBrowser("a role is made by keyboard alone", async (ui) => {
  const { keyboard } = ui.page;
  const tabTo = async (target) => {
    await target.waitFor();
    for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
      assert(tabs < 100, `Tab does not reach ${target}`);
      await keyboard.press("Tab");
    }
  };
  await ui.page.goto("/");
  await ui.at("Sign in");
  await keyboard.type((await company()).admin.email);
  await keyboard.press("Tab");
  await keyboard.type(`${password}\n`);
  await tabTo(ui.find("link", "New role"));
  await keyboard.press("Enter");
  await tabTo(ui.find("textbox", "Role name"));
  await keyboard.type("Typist");
  await tabTo(ui.box("Allow Checkout"));
  await keyboard.press("Space");
  await tabTo(ui.find("button", "Save"));
  await keyboard.press("Enter");
  await ui.follow("Typist");
  await ui.at("Typist");
  assert.deepEqual(await ticked(ui), ["Allow Checkout"]);
});

inBrowser("roles are compared, and the matrix prints alone", async (ui) => {
  const co = await company();
  await co.role(markup);
  await co.role("Senior Buyer", [...ORDER, "Magento_Sales::payment_account"]);
  for (const name of ["Approver", "Auditor", "Regional Procurement Manager, Northern Europe", "Site Administrator", "Warehouse"]) await co.role(name);
  await ui.signIn(co.admin, "#/compare");
  await ui.rowCount(34);
  await ui.audit("compare");
  if (process.env.SCREENSHOTS) await ui.page.pdf({ path: `${process.env.SCREENSHOTS}/compare.pdf`, format: "A4" });
  await ui.press("Choose roles");
  for (const name of [markup, "Senior Buyer"]) await ui.box(name).check();
  await ui.press("Compare");
  await ui.box("Only differences").check();
  await ui.rowCount(4);
  await ui.page.reload();
  await ui.rowCount(4);
  assert.deepEqual(await ui.page.locator("thead th").allInnerTexts(), ["Permission", markup, "Senior Buyer"]);
  assert.deepEqual(await ui.rows(), ["All permissions", "Sales", "Allow Checkout", "Use Pay On Account method – ✓"]);
  await ui.page.emulateMedia({ media: "print" });
  assert.deepEqual([await ui.page.locator("nav").isVisible(), await ui.page.locator("table").isVisible()], [false, true]);
});

inBrowser("history tells what happened, and restores a version and a deleted role", async (ui) => {
  const co = await company();
  const [role, deleted] = [await co.role(markup), await co.role("Gone")];
  const member = await co.member(role);
  await rest("PUT", `/company/role/${role.id}`, { role: { permissions: [{ resource_id: ORDER[0], permission: "allow" }] } });
  await rest("DELETE", `/company/role/${deleted.id}`);
  await rest("PUT", `/company/role/${(await co.role("Old name")).id}`, { role: { role_name: "New name" } });
  await ui.signIn(co.admin, "#/history?page=9");
  await ui.sees("Name: Old name → New name");
  await ui.sees(`ERP changed the roles of ${member.email}`);
  assert.match(await ui.page.locator(".timeline > li", { hasText: `ERP changed ${markup}` }).innerText(), /−\sSales › Allow Checkout/);
  await ui.audit("history");

  for (const restored of [role, deleted]) {
    await ui.press(`Restore version 1 of ${restored.role_name}`);
    await ui.at(`Restore version 1 of “${restored.role_name}”?`);
    assert.deepEqual(await changes(ui), ["+ Sales › Allow Checkout"]);
    await ui.press("Restore");
    await ui.sees(`${co.admin.email} restored ${restored.role_name}`);
    assert.deepEqual(await allowedBy(restored), ORDER);
  }

  const entries = (count) => ui.page.waitForFunction((n) => document.querySelectorAll(".timeline > li").length === n, count);
  await ui.find("combobox", "Role").selectOption({ label: "Gone" });
  await entries(3);
  await ui.find("combobox", "Role").selectOption({ label: "Any role" });
  await ui.press("Choose a person");
  await ui.find("radio", `Test ${member.lastname}`).check();
  await ui.press("Show");
  await entries(2);
  await ui.type("To", "2020-01-01");
  await ui.sees("Nothing matches this search.");
});

inBrowser("a merge keeps a colleague's tick below a heading that the edit has emptied", async (ui) => {
  const co = await company();
  const group = [ORDER[0], "Magento_Company::view", "Magento_Company::view_account"];
  const role = await co.role("Auditor", group);
  await ui.signIn(co.admin, `#/roles/${role.id}`);
  await ui.box("Account Information (View)").uncheck();
  const permissions = [...group, "Magento_Company::view_address"].map((id) => ({ resource_id: id, permission: "allow" }));
  await rest("PUT", `/company/role/${role.id}`, { role: { permissions } });
  await ui.press("Save");
  await ui.sees("Your changes are kept on top of theirs");
  assert.deepEqual(await ticked(ui), ["Legal Address (View)"]);
});
