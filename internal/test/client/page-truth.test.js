// What the pages say when colleagues work at once, replies are lost, and people are in unusual states.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { inBrowser } from "./browser.js";
import { ORDER, company, customer, graphql, integrationToken, mailedLink, password, rest, signIn } from "./server.js";

const BUY = [...ORDER, "Magento_PurchaseOrder::all", "Magento_PurchaseOrder::view_purchase_orders"];

const submit = (co, buyer, reference, total, currency = "USD") => rest("POST", "/purchase-orders", {
  company_id: co.id, customer: buyer.email, reference, currency, total, lines: [{ sku: "drill", quantity: 1, total }],
});

async function withWaitingOrder() {
  const co = await company();
  const buyer = await co.member(await co.role("Buyer", BUY));
  await graphql(await signIn(co.admin.email), `mutation { createPurchaseOrderApprovalRule(input: {name: "Limit", status: ENABLED, applies_to: [],
    approvers: ["MA=="], condition: {attribute: GRAND_TOTAL, operator: MORE_THAN, amount: {value: 500, currency: USD}}}) { uid } }`);
  return { co, buyer, order: await submit(co, buyer, "a", 600) };
}

async function signInAsOperator(ui, hash) {
  await ui.page.goto(`/operator${hash}`);
  await ui.type("Integration token", integrationToken);
  await ui.press("Sign in");
}

// The server gets the next request that has the text, and the page gets no reply.
function loseReplyTo(ui, text) {
  let lost = false;
  ui.expected = /ERR_FAILED/;
  return ui.page.route("**/graphql", async (route) => {
    if (lost || !route.request().postData().includes(text)) return route.fallback();
    lost = true;
    await route.fetch();
    return route.abort();
  });
}

inBrowser("a colleague's description of a role is shown before it is replaced", async (ui) => {
  const co = await company();
  const role = await co.role("Buyer");
  await ui.signIn(co.admin, `#/roles/${role.id}`);
  await ui.type("Description (optional)", "Mine");
  await graphql(await signIn(co.admin.email), `mutation { updateCompanyRole(input: {id: "${btoa(role.id)}", description: "Theirs"}) { role { id } } }`);
  await ui.press("Save");
  await ui.sees("They described it as “Theirs”.");
});

inBrowser("a profile is saved beside a colleague's change, and not over it", async (ui) => {
  const co = await company();
  await ui.signIn(co.admin, "#/company");
  await ui.press("Edit profile");
  await ui.type("Legal name", "Mine");
  await rest("PUT", `/company/${co.id}`, { company: { legal_name: "Theirs" } });
  await ui.press("Save");
  await ui.sees("Someone has changed this meanwhile.");
  assert.equal((await rest("GET", `/company/${co.id}`)).legal_name, "Theirs");
});

inBrowser("a retry after a lost reply makes one team", async (ui) => {
  const co = await company();
  await ui.signIn(co.admin, "#/teams");
  await loseReplyTo(ui, "createCompanyTeam");
  await ui.press("New team");
  await ui.type("Name", "Sales");
  await ui.press("Add team");
  await ui.sees("The server does not answer");
  await ui.press("Add team");
  await ui.find("link", "Sales").first().waitFor();
  assert.equal((await graphql(await signIn(co.admin.email), "{ companyTeams { id } }")).companyTeams.length, 1);
});

inBrowser("a field of spaces is named", async (ui) => {
  await ui.signIn((await company()).admin, "#/addresses");
  await ui.press("New address");
  for (const label of ["First name", "Last name", "Street", "Postcode", "Telephone"]) await ui.type(label, "1");
  await ui.type("City", " ");
  await ui.page.getByLabel("Country").selectOption("DE");
  await ui.press("Save");
  await ui.sees("“City” is empty.");
});

inBrowser("deactivating a buyer names the orders that it cancels", async (ui) => {
  const { co, buyer, order } = await withWaitingOrder();
  await ui.signIn(co.admin, `#/people/${buyer.id}`);
  await ui.press("Deactivate");
  await ui.sees(`These open purchase orders are cancelled: ${order.number}.`);
});

inBrowser("the buyers who are not listed by name add up to the rest of the spending", async (ui) => {
  const co = await company();
  const role = await co.role("Buyer", BUY);
  for (let total = 1; total <= 14; total++) {
    const order = await submit(co, await co.member(role), "a", total);
    await rest("POST", `/purchase-orders/${order.id}/order`, { number: `${co.id}-${total}`, total });
  }
  await ui.signIn(co.admin, "#/orders");
  await ui.sees("$105.00");
  assert.match(await ui.page.locator("section", { hasText: "Who spent most" }).last().innerText(), /Everyone else\s+\$3\.00/);
});

inBrowser("someone who is invited as inactive is not told to sign in", async (ui) => {
  const [co, invited] = [await company("Quiet Co"), await customer()];
  const role = await co.role("Buyer");
  // As at Adobe, an error says that an invitation was sent.
  await assert.rejects(graphql(await signIn(co.admin.email), `mutation { createCompanyUser(input: {email: "${invited.email}", firstname: "A", lastname: "B",
    job_title: "", telephone: "", status: INACTIVE, role_id: "${btoa(role.id)}"}) { user { email } } }`));
  await ui.page.goto(await mailedLink(invited.email));
  await ui.press("Accept");
  await ui.sees("Your account now belongs to Quiet Co.");
  await ui.sees("Your company account is not active.");
});

inBrowser("the operator adds a member of another company, and sees that membership's state", async (ui) => {
  const [first, second] = [await company(), await company()];
  const member = await first.member();
  await rest("PUT", `/customers/${member.id}`, { customer: { extension_attributes: { company_attributes: { company_id: first.id, status: 0 } } } });
  await signInAsOperator(ui, `#/companies/${second.id}`);
  await ui.press("Add member");
  await ui.type("Email", member.email);
  await ui.press("Add member");
  await ui.rowCount(2);
  assert.match((await ui.rows())[1], / Active /);
  await ui.page.goto(`/operator#/companies/${first.id}`);
  await ui.page.locator("tr", { hasText: member.email }).getByText("Inactive").waitFor();
});

inBrowser("the operator is warned of a namesake", async (ui) => {
  await company("Twin Co");
  await signInAsOperator(ui, "#/companies");
  await ui.press("New company");
  for (const [label, text] of [["Name", "Twin Co"], ["Administrator's email", "twin@example.com"], ["First name", "A"], ["Last name", "B"]]) await ui.type(label, text);
  await ui.press("Create company");
  await ui.sees("A company of this name exists.");
  await ui.press("Create company");
  await ui.sees("The company is created.");
});

inBrowser("a comment that was not sent is not shown to the next person at the tab", async (ui) => {
  const { co, buyer, order } = await withWaitingOrder();
  const comment = ui.page.locator("textarea");
  await ui.signIn(co.admin, `#/purchase-orders/${order.id}`);
  await comment.fill("Too dear");
  await ui.press("Sign out");
  await ui.press("Discard");
  await ui.at("Sign in");
  // The page is not loaded anew, so Back leads to the first person's screen.
  await ui.type("Email", buyer.email);
  await ui.type("Password", password);
  await ui.press("Sign in");
  await ui.page.locator("main.page h1").waitFor();
  await ui.page.goBack();
  assert.equal(await comment.inputValue(), "");
});

inBrowser("people are sorted, and moved to a team from the list", async (ui) => {
  const co = await company();
  const member = await co.member(null, { lastname: "Aalto" });
  await graphql(await signIn(co.admin.email), 'mutation { createCompanyTeam(input: {name: "Plant"}) { team { id } } }');
  await ui.signIn(co.admin, "#/people");
  await ui.find("combobox", "Order of the list").selectOption("By last name");
  await ui.page.locator("tbody tr:first-child", { hasText: member.email }).getByRole("checkbox").check();
  await ui.press("Move to a team");
  await ui.press("Save");
  await ui.page.locator("tbody tr:first-child", { hasText: "Plant" }).waitFor();
});

inBrowser("a change of the time zone keeps a colleague's fiscal year, and dates the downloads", async (ui) => {
  const co = await company();
  const token = await signIn(co.admin.email);
  const order = await submit(co, co.admin, "a", 5);
  await rest("POST", `/purchase-orders/${order.id}/order`, { number: `zone-${co.id}`, total: 5 });
  await ui.signIn(co.admin, "#/rules");
  await ui.press("Edit calendar");
  await graphql(token, 'mutation { setCompanyCalendar(input: {time_zone: "UTC", fiscal_year_start_month: 7}) { time_zone } }');
  await ui.page.getByLabel("Time zone").selectOption("Asia/Tokyo");
  await ui.press("Save");
  await ui.sees("The calendar is saved.");
  const { calendar, orders } = (await graphql(token, "{ company { calendar { time_zone fiscal_year_start_month } orders { items { placed_at } } } }")).company;
  assert.deepEqual(calendar, { time_zone: "Asia/Tokyo", fiscal_year_start_month: 7 });

  await ui.follow("Orders");
  const [download] = await Promise.all([ui.page.waitForEvent("download"), ui.press("Download as CSV")]);
  const downloaded = (await readFile(await download.path(), "utf8")).split("\r\n")[1].split(",")[1];
  assert.equal(Date.parse(`${downloaded}+09:00`), Date.parse(`${orders.items[0].placed_at}Z`));
});

inBrowser("the history's days are those of the company", async (ui) => {
  const co = await company();
  await graphql(await signIn(co.admin.email), 'mutation { setCompanyCalendar(input: {time_zone: "Pacific/Kiritimati"}) { time_zone } }');
  const day = new Date().toLocaleDateString("sv", { timeZone: "Pacific/Kiritimati" });
  await ui.signIn(co.admin, `#/history?from=${day}&to=${day}`);
  await ui.sees("Pacific/Kiritimati");
}, { timezoneId: "Pacific/Pago_Pago" }); // The two zones never have the same date.

inBrowser("a company whose back office has its own way to write an address is shown", async (ui) => {
  const { id } = await company();
  await rest("PUT", `/company/${id}`, { company: { street: "1 Main St", country_id: "USA" } });
  await signInAsOperator(ui, `#/companies/${id}`);
  await ui.sees("1 Main St, USA");
});

inBrowser("a reply that the page cannot read leaves no blank screen", async (ui) => {
  await ui.signIn((await company()).admin, "#/roles");
  ui.expected = /TypeError/;
  await ui.page.route("**/graphql", (route) => route.request().postData().includes("companyEvents") ? route.fulfill({ json: { data: null } }) : route.fallback());
  await ui.follow("History");
  await ui.sees("Something went wrong on this page.");
});

inBrowser("the preview is of the file that was chosen last", async (ui) => {
  await ui.signIn((await company()).admin, "#/import");
  const choose = (name) => ui.page.getByLabel("A spreadsheet")
    .setInputFiles({ name: `${name}.csv`, mimeType: "text/csv", buffer: Buffer.from(`${name}@acme.example,A,B`) });
  let arrive;
  const held = new Promise((resolve) => (arrive = resolve));
  await ui.page.route("**/graphql", (route) => arrive(route), { times: 1 });
  await choose("wrong");
  const route = await held;
  await choose("right");
  await route.continue();
  await ui.sees("right@acme.example");
});

inBrowser("a limit is not saved over a colleague's change of its currency", async (ui) => {
  const { id } = await company();
  const setLimitIn = (currency_code) => rest("PUT", `/companyCredits/${id}`, { creditLimit: { credit_limit: 500, currency_code } });
  await setLimitIn("USD");
  await signInAsOperator(ui, `#/companies/${id}`);
  await ui.press("Set limit");
  await setLimitIn("EUR");
  await ui.press("Save");
  await ui.sees("Someone has changed this meanwhile.");
});

inBrowser("a colleague's new team is not taken for the one that failed", async (ui) => {
  const co = await company();
  const token = await signIn(co.admin.email);
  await ui.signIn(co.admin, "#/teams");
  await ui.press("New team");
  await ui.type("Name", "Sales");
  ui.expected = /ERR_FAILED/;
  await ui.page.route("**/graphql", (route) => route.request().postData().includes("createCompanyTeam") ? route.abort() : route.fallback());
  await ui.press("Add team");
  await ui.sees("The server does not answer");
  await ui.page.unroute("**/graphql");
  await graphql(token, 'mutation { createCompanyTeam(input: {name: "Theirs"}) { team { id } } }');
  await ui.press("Add team");
  await ui.find("link", "Sales").first().waitFor();
});

inBrowser("the operator can page through every application", async (ui) => {
  await company("Many Approved");
  for (let i = 0; i < 51; i++) await rest("POST", "/company", { company: { company_name: `Many ${i}`, status: 0, super_user_id: (await customer()).id } });
  await signInAsOperator(ui, "#/companies?name=Many&page=2");
  await ui.rowCount(2);
  assert.match((await ui.rows()).join(), /^Many 50 .*pending.*,Many Approved/);
  await ui.page.goto("/operator#/companies?name=Many&page=3");
  await ui.rowCount(50);
});

inBrowser("a typed amount is not lost to Escape", async (ui) => {
  await signInAsOperator(ui, `#/companies/${(await company()).id}`);
  await ui.press("Set limit");
  await ui.type("Credit limit", "500");
  await ui.page.keyboard.press("Escape");
  await ui.sees("Discard your changes?");
});
