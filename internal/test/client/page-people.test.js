import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { inBrowser } from "./browser.js";
import { ORDER, company, customer, mailedLink, rest } from "./server.js";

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
  for (const [label, shown] of [["Active", co.admin.email], ["Invited", email]]) {
    await ui.find("combobox", "Status").selectOption({ label });
    await ui.page.locator("tbody:not(:has(tr + tr))", { hasText: shown }).waitFor();
  }
  await ui.find("combobox", "Status").selectOption({ label: "Any status" });
  await ui.rowCount(2);
  assert.equal((await ui.rows())[1], `<i>New</i> Colleague ${email} ${markup} R&D Invited`);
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
  assert.deepEqual(await ui.rows(), ["All permissions 2 of 28", "Sales 1 of 4", `Allow Checkout Yes 1 of 2 ${markup}`, "Company Credit Yes 1 of 2 Accounts"]);

  await ui.press("Deactivate");
  await ui.sees("Any open purchase order");
  await ui.press("Deactivate");
  await ui.find("button", "Activate").waitFor();
  assert.equal((await ui.rows())[2], "Allow Checkout No Inactive");
  await ui.press("Remove");
  await ui.sees("They leave the company");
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
  assert.equal((await ui.rows())[2], "Allow Checkout Yes 1 of 2 Theirs, Mine");
});

inBrowser("a colleague is corrected, and a failed save keeps what was typed", async (ui) => {
  const co = await company();
  const member = await co.member();
  await ui.signIn(co.admin, `#/people/${member.id}`);
  await ui.press("Edit");
  await ui.type("Last name", "Corrected");
  await ui.type("Email", co.admin.email);
  await ui.press("Save");
  await ui.sees("Another account has this email.");
  await ui.audit("edit-colleague");
  await ui.type("Email", member.email);
  await ui.press("Save");
  await ui.at("Test Corrected");
});

inBrowser("people are filtered, and several get a role at once", async (ui) => {
  const co = await company();
  const [first, second] = [await co.role("First"), await co.role("Second")];
  const people = [await co.member(first), await co.member(first), await co.member(second)];
  await ui.signIn(co.admin, `#/roles/${first.id}`);
  await ui.follow("Held by 2 people");
  await ui.at("People");
  await ui.rowCount(2);
  await ui.box("Select everyone on this page").check();
  await ui.find("combobox", "Role").selectOption({ label: "Second" });
  await ui.box(`Select Test ${people[2].lastname}`).check();
  await ui.sees("3 people selected");
  await ui.audit("people-selected");
  await ui.press("Change roles");
  await ui.box("Second").check();
  await ui.find("combobox", "What to do").selectOption("remove");
  await ui.press("Save roles");
  await ui.sees(`Test ${people[2].lastname}: Everyone needs at least one role.`);
  await ui.audit("roles-of-several");
  await ui.press("Cancel");
  await ui.page.locator(".selection").waitFor({ state: "hidden" });

  await ui.find("combobox", "Role").selectOption({ label: "Any role" });
  await ui.rowCount(4);
  await ui.box("Select everyone on this page").check();
  await ui.press("Change roles");
  await ui.box("Second").check();
  await ui.press("Save roles");
  await ui.page.locator(".selection").waitFor({ state: "hidden" });
  assert.equal((await rest("GET", `/company/role/${second.id}/users`)).length, 3);
  await ui.find("combobox", "Status").selectOption("INACTIVE");
  await ui.sees("Nobody matches this search.");
});

inBrowser("many are added from pasted rows and a file, and their invitations are looked after", async (ui) => {
  const co = await company();
  const known = await customer();
  await co.role("Buyer");
  await ui.signIn(co.admin, "#/import");
  await ui.type("Or paste rows", `ada@acme.example\tAda\tLee\tByuer\nkim@\tKim\tWu\n${known.email}\tA\tB`);
  await ui.press("Preview");
  await ui.sees("2 mistakes.");
  assert.deepEqual(await ui.page.locator(".mistake").allInnerTexts().then((cells) => cells.map((cell) => cell.trim())), ["Byuer", "Kim Wu"]);
  await ui.sees("Did you mean “Buyer”?");
  await ui.audit("import-mistakes");
  const buffer = Buffer.from(`E-Mail;Vorname;Nachname;Rolle;Team\nada@acme.example;Ada;Müller;Buyer;Nord\n${known.email};A;B;;\n`, "latin1");
  await ui.page.getByLabel("A spreadsheet").setInputFiles({ name: "people.csv", mimeType: "text/csv", buffer });
  await ui.sees("This file is in another encoding.");
  await ui.page.getByLabel("The file's encoding").selectOption("windows-1252");
  await ui.sees("These teams are new, and will be made: Nord.");
  await ui.press("Import 2 people");
  await ui.at("People");
  await ui.find("combobox", "Team").selectOption({ label: "Nord" });
  await ui.rowCount(1);
  assert.deepEqual(await ui.rows(), ["Ada Müller ada@acme.example Buyer Nord Invited"]);

  for (const [button, content] of [["Download people (CSV)", /Ada,Müller,Buyer/], ["Download access review (Excel)", /^PK/]]) {
    const [file] = await Promise.all([ui.page.waitForEvent("download"), ui.press(button)]);
    assert.match(await readFile(await file.path(), "utf8"), content);
  }

  const [link] = [await mailedLink("ada@acme.example"), await mailedLink(known.email)];
  await ui.follow("Invitations (2)");
  await ui.at("Invitations");
  await ui.sees("Mail was sent");
  await ui.audit("invitations");
  await ui.press("Resend to ada@acme.example");
  await ui.sees("Sent a new link");
  assert(await mailedLink("ada@acme.example", "", link));
  await ui.press(`Cancel invitation of ${known.email}`);
  await ui.press("Cancel invitation");
  await ui.rowCount(1);
});
