import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { inBrowser } from "./browser.js";
import { ORDER, company, graphql, integrationToken, rest, signIn } from "./server.js";

const BUY = [...ORDER, "Magento_PurchaseOrder::all", "Magento_PurchaseOrder::view_purchase_orders"];

const submit = (co, buyer, reference, total, more) => rest("POST", "/purchase-orders", {
  company_id: co.id, customer: buyer.email, reference, currency: "USD", total, lines: [{ sku: "drill", quantity: 1, total }], ...more,
});

async function withRule() {
  const co = await company();
  const buyer = await co.member(await co.role("Buyer", BUY));
  const token = await signIn(co.admin.email);
  const rule = await graphql(token, `mutation { createPurchaseOrderApprovalRule(input: {name: "Limit", status: ENABLED, applies_to: [],
    approvers: ["MA=="], condition: {attribute: GRAND_TOTAL, operator: MORE_THAN, amount: {value: 500, currency: USD}}}) { uid } }`);
  return { co, buyer, token, rule: rule.createPurchaseOrderApprovalRule.uid };
}

inBrowser("the operator sets a limit and methods and records a payment, and the company sees its ledger", async (ui) => {
  const co = await company();
  await ui.page.goto(`/operator#/companies/${co.id}`);
  await ui.type("Integration token", integrationToken);
  await ui.press("Sign in");
  await ui.press("Set limit");
  for (const [label, text] of [["Credit limit", "500"], ["Currency", "USD"], ["Days to pay", "30"]]) await ui.type(label, text);
  await ui.press("Save");
  await ui.sees("$500.00");
  const order = await submit(co, co.admin, "a", 400, { payment_method: "purchaseorder" });
  await rest("POST", `/purchase-orders/${order.id}/order`, { number: "1001", total: 400 });
  await ui.press("Record a payment");
  await ui.type("Amount (USD)", "150");
  await ui.type("Reference (optional)", "=wire");
  await ui.press("Save");
  await ui.sees("$250.00");
  await ui.press("Edit methods");
  await ui.type("Payment", "checkmo, purchaseorder");
  await ui.press("Save");
  await ui.sees("checkmo,purchaseorder");
  await ui.audit("operator-credit");
  await ui.follow("Overdue");
  await ui.sees("Nobody is late.");

  await ui.signIn(co.admin, "#/credit");
  await ui.rowCount(3);
  assert.match((await ui.rows())[0], /^Payment =wire .* \$150\.00 \$250\.00$/);
  await ui.audit("credit");
  const [download] = await Promise.all([ui.page.waitForEvent("download"), ui.press("Download as CSV")]);
  assert.match(await readFile(await download.path(), "utf8"), /REIMBURSEMENT,"","'=wire",,150,USD,-250/);
});

inBrowser("an address is added, edited and made the only place to deliver to", async (ui) => {
  const co = await company();
  await ui.signIn(co.admin, "#/addresses");
  await ui.press("New address");
  const typed = { "Label (optional)": "<b>Depot", "First name": "Ann", "Last name": "Lee", Street: "Hauptstr. 1", Postcode: "10115", City: "Berlin", Telephone: "030 1" };
  for (const [label, text] of Object.entries(typed)) await ui.type(label, text);
  await ui.page.getByLabel("Country").selectOption("DE");
  await ui.audit("address-editor");
  await ui.press("Save");
  await ui.press("Edit");
  await ui.type("City", "Potsdam");
  await ui.press("Save");
  await ui.sees("Hauptstr. 1, 10115 Potsdam, Germany");
  await ui.press("Deliver only to these");
  await ui.sees("Orders are delivered only to these addresses.");
  await ui.sees("<b>Depot");
  await ui.audit("addresses");
});

inBrowser("a member names a delegate, and a rule manager approves a newcomer", async (ui) => {
  const { co, buyer } = await withRule();
  const manage = ["Magento_Company::user_management", "Magento_Company::users_view", "Magento_Company::users_edit"];
  const role = await co.role("Clerk", [...BUY, ...manage]);
  await graphql(await signIn((await co.member(role)).email), `mutation { createCompanyUser(input: {email: "newcomer-${co.id}@example.com",
    firstname: "New", lastname: "Comer", job_title: "Buyer", telephone: "1", status: ACTIVE, role_id: "${btoa(role.id)}"}) { user { email } } }`);
  await ui.signIn(co.admin, "#/approvals");
  await ui.press("I am away");
  for (const [label, text] of [["Your delegate's email", buyer.email], ["First day", "2090-03-01"], ["Last day", "2090-03-08"]]) await ui.type(label, text);
  await ui.press("Save");
  await ui.sees("may answer for you from Mar 1, 2090 to Mar 8, 2090.");
  await ui.audit("approvers");
  await ui.press(`Approve newcomer-${co.id}@example.com`);
  await ui.find("heading", "Awaiting approval (1)").waitFor({ state: "detached" });
  await ui.press("I am back");
  await ui.sees("While you are away");
});

inBrowser("a rule has steps and a team, and the company a calendar", async (ui) => {
  const co = await company();
  await co.role("Controller");
  await graphql(await signIn(co.admin.email), 'mutation { createCompanyTeam(input: {name: "Plant"}) { team { id } } }');
  await ui.signIn(co.admin, "#/rules");
  await ui.press("New rule");
  await ui.type("Name", "Shared");
  await ui.page.getByLabel("What counts").selectOption("MONTHLY_TOTAL");
  await ui.type("Limit", "900");
  await ui.page.getByLabel("Team", { exact: true }).selectOption({ label: "Plant" });
  await ui.box("Controller").last().check();
  await ui.box("Ask the approvers one after another, as they were ticked").check();
  await ui.press("Save");
  await ui.rowCount(1);
  await ui.sees("in Plant spends more than $900.00 in a month, their manager, then a Controller must approve. The team shares this budget.");
  await ui.press("Edit calendar");
  await ui.page.getByLabel("Time zone").selectOption("Asia/Tokyo");
  await ui.press("Save");
  await ui.sees("The calendar is saved.");
  await ui.audit("rules");
  await ui.follow("Orders");
  await ui.sees("Shared: $0.00 of $900.00 used");
});

inBrowser("a rule that a colleague has changed meanwhile is not saved over", async (ui) => {
  const { co, token, rule } = await withRule();
  await ui.signIn(co.admin, "#/rules");
  await ui.press("Edit");
  await ui.type("Name", "Mine");
  await graphql(token, `mutation { updatePurchaseOrderApprovalRule(input: {uid: "${rule}", name: "Theirs"}) { uid } }`);
  await ui.press("Save");
  await ui.sees("Someone has changed this meanwhile.");
});

inBrowser("a batch says what was done, and what became of the rest", async (ui) => {
  const { co, buyer } = await withRule();
  const orders = [await submit(co, buyer, "a", 600), await submit(co, buyer, "b", 700), await submit(co, buyer, "c", 800)];
  await ui.signIn(co.admin, "#/approvals");
  await ui.box("Select all on this page").check();
  await graphql(await signIn(buyer.email), `mutation { cancelPurchaseOrders(input: {purchase_order_uids: ["${btoa(orders[1].id)}"]}) { errors { type } } }`);
  await ui.press("Approve");
  await ui.sees(`2 approved. ${orders[1].number} was cancelled.`);
});

inBrowser("a dialog stays open while it saves", async (ui) => {
  const co = await company();
  await ui.signIn(co.admin, "#/rules");
  await ui.press("Edit calendar");
  let arrive;
  const held = new Promise((resolve) => (arrive = resolve));
  await ui.page.route("**/graphql", (route) => arrive(route), { times: 1 });
  await ui.press("Save");
  const route = await held;
  await ui.press("Cancel");
  await ui.page.keyboard.press("Escape");
  assert.equal(await ui.page.locator("dialog[open]").count(), 1);
  await route.continue();
  await ui.sees("The calendar is saved.");
});
