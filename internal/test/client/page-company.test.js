import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { company, mailedLink, password, rest, signIn } from "./server.js";

inBrowser("teams are added, renamed, moved by keyboard and by pointer, and deleted", async (ui) => {
  const co = await company();
  const name = `Test ${(await co.member()).lastname}`;
  const below = (parent) => ui.page.locator(`li:has(> .node a:text-is("${parent}")) > ul > li > .node a`).allInnerTexts();
  await ui.signIn(co.admin, "#/teams");
  for (const [button, team] of [["New team", "Sales"], ["New team", "Spare"], ["Add team below Sales", "Nord"]]) {
    await ui.press(button);
    await ui.type("Name", team);
    await ui.press("Add team");
    await ui.find("link", team).waitFor();
  }
  await ui.press("Rename Nord");
  await ui.type("Name", "North");
  await ui.press("Save");
  await ui.find("link", "North").waitFor();

  const { keyboard } = ui.page;
  await ui.find("button", `Move ${name}`).press("Enter");
  await ui.at(`Move ${name}`);
  await ui.audit("move");
  await ui.find("searchbox", "Search").pressSequentially("nor");
  await ui.find("radio", "Sales").waitFor({ state: "detached" });
  for (const key of ["Tab", "Space", "Enter"]) await keyboard.press(key);
  await ui.page.waitForFunction((text) => document.activeElement.textContent === text, name);
  assert.deepEqual(await below("North"), [name]);

  await ui.page.locator(".node", { hasText: "North" }).dragTo(ui.page.locator(".node", { hasText: "Spare" }));
  await ui.press("Delete Sales");
  await ui.press("Delete");
  await ui.page.locator(".node", { hasText: "Sales" }).waitFor({ state: "detached" });
  await ui.find("link", "North").waitFor();
  assert.deepEqual([await below("Spare"), await below("North")], [["North"], [name]]);
  await ui.audit("teams");

  await ui.follow("History");
  await ui.sees(`Was below Test ${co.admin.lastname}, and is now below North`);
  await ui.sees("Was below a former team or colleague, and is now below Spare");
});

inBrowser("what is typed into a dialog is not lost to Escape or Back", async (ui) => {
  await ui.signIn((await company()).admin, "#/roles");
  await ui.follow("Teams");
  await ui.press("New team");
  await ui.page.keyboard.press("Escape");
  await ui.press("New team");
  await ui.type("Name", "Sales");
  const escapeThrice = async () => {
    for (const dialogs of [2, 1, 2]) {
      await ui.page.keyboard.press("Escape");
      await ui.page.waitForFunction((count) => document.querySelectorAll("dialog").length === count, dialogs);
    }
  };
  for (const leave of [escapeThrice, () => ui.page.goBack()]) {
    await leave();
    await ui.press("Keep editing");
    await ui.page.waitForURL("**/#/teams");
    assert.equal(await ui.find("textbox", "Name").inputValue(), "Sales");
  }
  await ui.page.goBack();
  await ui.press("Discard");
  await ui.at("Roles");
});

inBrowser("the profile, the address and the default role are changed, and the company is handed over", async (ui) => {
  const co = await company();
  const [role, heir] = [await co.role("Starter"), await co.member()];
  await ui.signIn(co.admin, "#/company");
  await ui.press("Edit profile");
  await ui.type("Legal name", "Test GmbH & Co.");
  await ui.press("Save");
  await ui.sees("Test GmbH & Co.");
  await ui.press("Edit address");
  for (const [label, text] of [["Street", "Kai 1"], ["City", "Köln"], ["Telephone", "0221"]]) await ui.type(label, text);
  await ui.find("combobox", "Country").selectOption({ label: "Germany" });
  await ui.audit("address");
  await ui.press("Save");
  await ui.sees("Kai 1");
  await ui.press("Choose default role");
  await ui.find("combobox", "Role").selectOption({ label: "Starter" });
  await ui.press("Save");
  await ui.sees("Saved the default role.");
  await ui.audit("company");

  await ui.press("Hand over");
  await ui.sees("you get the role “Starter”");
  await ui.find("radio", `Test ${heir.lastname}`).check();
  await ui.audit("hand-over");
  await ui.press("Hand over");
  await ui.at("What you may do");
  const stored = await rest("GET", `/company/${co.id}`);
  assert.deepEqual([stored.legal_name, stored.country_id, stored.super_user_id], ["Test GmbH & Co.", "DE", heir.id]);
  assert.equal((await rest("GET", `/company/role/${role.id}/users`))[0].id, co.admin.id);
});

inBrowser("a member changes their name and password, and leaves", async (ui) => {
  ui.expected = /status of 401/;
  const member = await (await company()).member();
  await ui.signIn(member, "#/me");
  await ui.press("Change name");
  await ui.type("Last name", "Renamed");
  await ui.press("Save");
  await ui.at("Test Renamed");
  await ui.press("Change password");
  for (const [label, text] of [["Current password", "wrong"], ["New password", "a new long password"], ["Repeat the password", "a new long password"]]) await ui.type(label, text);
  await ui.press("Save");
  await ui.sees("The current password is wrong.");
  await ui.type("Current password", password);
  await ui.press("Save");
  await ui.sees("Changed your password.");
  assert(await signIn(member.email, "a new long password"));
  await ui.press("Leave company");
  await ui.press("Leave company");
  await ui.at("You have left Test Co");
  assert.deepEqual(await rest("GET", `/customers/${member.id}/companies`), []);
});

inBrowser("the page follows the browser's language, and the switch", async (ui) => {
  const co = await company();
  await ui.signIn(co.admin, "#/roles/new");
  await ui.box("Auf Rechnung kaufen").check();
  await ui.type("Name der Rolle", "Default User");
  await ui.press("Speichern");
  await ui.sees("Dieser Name ist schon vergeben.");
  await ui.follow("Verlauf");
  await ui.press("Verwerfen");
  await ui.page.getByRole("heading", { name: /^\p{L}+(tag|woch), \d+\. /u }).waitFor();
  await ui.follow("Personen");
  await ui.sees(/^1 Person$/);
  await ui.press("Person hinzufügen");
  for (const [label, text] of [["Vorname", "A"], ["Nachname", "B"], ["E-Mail", "neu@acme.example"]]) await ui.type(label, text);
  await ui.press("Person hinzufügen");
  await ui.sees(/^2 Personen$/);
  assert(await mailedLink("neu@acme.example", "Ihre Rolle"));

  await ui.find("combobox", "Sprache").selectOption("English");
  await ui.sees(/^2 people$/);
  assert.equal(await ui.page.locator("html").getAttribute("lang"), "en");
}, { locale: "de-AT" });
