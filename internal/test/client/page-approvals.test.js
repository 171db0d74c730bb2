import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { inBrowser } from "./browser.js";
import { ORDER, company, customer, graphql, integrationToken, mailedLink, rest, signIn } from "./server.js";

const BUY = [...ORDER, "Magento_PurchaseOrder::all", "Magento_PurchaseOrder::view_purchase_orders"];
const MARKUP = "<img src=x> Drill";

const submit = (co, buyer, reference, total) => rest("POST", "/purchase-orders", {
  company_id: co.id, customer: buyer.email, reference, currency: "USD", total, lines: [{ sku: "drill", name: MARKUP, quantity: 1, total }],
});
const statusOf = async ({ id }) => (await rest("GET", `/purchase-orders/${id}`)).status;

async function withRule() {
  const co = await company();
  const [buyer, role] = [await co.member(await co.role("Buyer", BUY), { firstname: "=1+1" }), await co.role("Approver")];
  await graphql(await signIn(co.admin.email), `mutation { createPurchaseOrderApprovalRule(input: {name: "Budget", status: ENABLED, applies_to: [],
    approvers: ["${btoa(role.id)}"], condition: {attribute: MONTHLY_TOTAL, operator: MORE_THAN, amount: {value: 500, currency: USD}}}) { uid } }`);
  return { co, buyer, role };
}

inBrowser("from the mail, a sign-in and one tap approve an order in the approver's second company", async (ui) => {
  const { admin: approver } = await company("First Co");
  const { co, buyer, role } = await withRule();
  await rest("PUT", `/customers/${approver.id}/companies/${co.id}`);
  await rest("PUT", "/company/assignRoles", { userId: approver.id, roles: [{ id: role.id }] });
  const order = await submit(co, buyer, "a", 600);
  await ui.signIn(approver, new URL(await mailedLink(approver.email, "needs your approval")).hash);
  await ui.sees(MARKUP);
  await ui.sees("Budget: $0.00 of $500.00 used");
  await ui.audit("purchase-order");
  await ui.type("Comment", "Half a thought");
  await ui.press("Approve");
  await ui.sees("Your approval is saved.");
  await ui.find("button", "Approve").waitFor({ state: "detached" });
  assert.equal(await ui.page.getByLabel("Comment").inputValue(), "Half a thought");
  assert.equal(await statusOf(order), "APPROVED");
});

inBrowser("several orders are rejected at once, and the buyer reads why and cancels another", async (ui) => {
  const { co, buyer } = await withRule();
  const orders = [await submit(co, buyer, "a", 600), await submit(co, buyer, "b", 700), await submit(co, buyer, "c", 800)];
  await ui.signIn(co.admin, "#/approvals");
  await ui.find("link", "Approvals 3").waitFor();
  for (const { number } of orders.slice(0, 2)) await ui.box(`Select purchase order ${number}`).check();
  await ui.sees("2 selected");
  await ui.audit("approvals");
  await ui.press("Reject");
  await ui.type("Reason, for the buyer", "We have enough");
  await ui.press("Reject");
  await ui.rowCount(1);

  await ui.press("Sign out");
  await ui.page.locator("[name=email]").waitFor();
  await ui.signIn(buyer, "#/purchase-orders");
  await ui.audit("my-purchase-orders");
  await ui.press("Cancel the order");
  await ui.press("Cancel the order");
  await ui.sees("The purchase order is cancelled.");
  await ui.follow(orders[0].number);
  await ui.sees("We have enough");
  assert.deepEqual(await Promise.all(orders.map(statusOf)), ["REJECTED", "REJECTED", "CANCELED"]);
});

inBrowser("a rule reads as a sentence, and its editor warns", async (ui) => {
  const co = await company();
  const junior = await co.role("Junior Buyer", [...ORDER, "Magento_Company::user_management", "Magento_Company::users_view", "Magento_Company::users_edit"]);
  await co.role("Approver");
  await graphql(await signIn((await co.member(junior)).email), `mutation { createCompanyUser(input: {email: "held-${co.id}@example.com",
    firstname: "New", lastname: "Comer", job_title: "", telephone: "", status: ACTIVE, role_id: "${btoa(junior.id)}"}) { user { email } } }`);
  await ui.signIn(co.admin, "#/rules");
  await ui.press("New rule");
  await ui.type("Name", "Budget");
  await ui.page.getByLabel("What counts").selectOption("MONTHLY_TOTAL");
  await ui.type("Limit", "500");
  await ui.box("Junior Buyer").first().check();
  await ui.box("Approver").last().check();
  await ui.sees("Nobody has the role Approver");
  await ui.sees("every order of New Comer waits for the administrator");
  await ui.audit("rule-editor");
  await ui.box("Approver").last().uncheck();
  await ui.press("Save");
  await ui.rowCount(1);
  await ui.page.goto(`/#/roles/${junior.id}`);
  await ui.at("Rules that bind this role");
  await ui.sees("When a Junior Buyer spends more than $500.00 in a month, their manager must approve.");
});

inBrowser("someone who manages rules and cannot see roles writes a rule that two must approve", async (ui) => {
  const { co, buyer } = await withRule();
  const manage = ["Magento_PurchaseOrder::all", "Magento_PurchaseOrderRule::view_approval_rules", "Magento_PurchaseOrderRule::manage_approval_rules"];
  await ui.signIn(await co.member(await co.role("Controller", ["Magento_Company::index", ...manage])), "#/rules");
  await ui.press("New rule");
  await ui.type("Name", "Two pairs of eyes");
  await ui.type("Limit", "1");
  await ui.box("Controller").last().check();
  await ui.press("Save");
  await ui.rowCount(2);
  await ui.page.goto(`/#/purchase-orders/${(await submit(co, buyer, "a", 5)).id}`);
  await ui.at("Rule: Two pairs of eyes");
  assert.equal(await ui.page.locator("dd .badge").count(), 2);
});

inBrowser("orders show beside their budgets, and download as text", async (ui) => {
  const { co, buyer } = await withRule();
  await rest("POST", `/purchase-orders/${(await submit(co, buyer, "a", 120.5)).id}/order`, { number: "1001", total: 120.5 });
  await ui.signIn(co.admin, "#/orders");
  await ui.sees("Budget: $120.50 of $500.00 used");
  const [download] = await Promise.all([ui.page.waitForEvent("download"), ui.press("Download as CSV")]);
  assert.match(await readFile(await download.path(), "utf8"), /"1001",[^,]+,"'=1\+1 Person \d+",120.5,USD/);
});

inBrowser("orders that are too large for one reply download too", async (ui) => {
  const co = await company();
  const lines = Array.from({ length: 1000 }, (_, n) => ({ sku: `${n}`.padEnd(250, "x"), name: "x".repeat(250), quantity: 1, total: 1 }));
  for (let n = 0; n < 70; n++) {
    const { id } = await rest("POST", "/purchase-orders?fields=id", { company_id: co.id, customer: co.admin.email, reference: `${n}`, currency: "USD", total: 1000, lines });
    await rest("POST", `/purchase-orders/${id}/order?fields=id`, { number: `${n}`, total: 1000 });
  }
  await ui.signIn(co.admin, "#/orders");
  const [download] = await Promise.all([ui.page.waitForEvent("download"), ui.press("Download as CSV")]);
  assert.equal((await readFile(await download.path(), "utf8")).match(/,1000,USD,/g).length, 70);
});

inBrowser("the operator approves an application, and creates a company", async (ui) => {
  const { id } = await rest("POST", "/company", { company: { company_name: "Applicant & Sons", status: 0, super_user_id: (await customer()).id } });
  ui.expected = /401/;
  await ui.page.goto("/operator");
  await ui.type("Integration token", "wrong");
  await ui.press("Sign in");
  await ui.sees("This is no valid integration token");
  await ui.type("Integration token", integrationToken);
  await ui.press("Sign in");
  await ui.page.getByLabel("Status").selectOption("0");
  await ui.type("Search companies", "applicant &");
  await ui.rowCount(1);
  await ui.audit("operator-companies");
  await ui.press("Approve");
  await ui.press("Approve");
  await ui.sees("The status is saved.");
  assert.equal((await rest("GET", `/company/${id}`)).status, 1);

  await ui.press("New company");
  for (const [label, text] of [["Name", "Founded Co"], ["Administrator's email", "founder@example.com"], ["First name", "A"], ["Last name", "B"]]) await ui.type(label, text);
  await ui.press("Create company");
  const first = await mailedLink("founder@example.com");
  await ui.page.goto("/operator#/companies?name=Founded");
  await ui.follow("Founded Co");
  await ui.press("Resend to founder@example.com");
  await mailedLink("founder@example.com", "", first);
  await ui.audit("operator-members");
  await ui.follow("Failures");
  await ui.sees("Nothing is failing.");
  assert.deepEqual(await ui.page.evaluate(() => Object.keys(localStorage)), []);
});

inBrowser("an order's history says for whom a delegate answered", async (ui) => {
  const { co, buyer, role } = await withRule();
  const [away, delegate] = [await co.member(role, { firstname: "Absent" }), await co.member(await co.role("Deputy", BUY))];
  const today = new Date().toISOString().slice(0, 10);
  await graphql(await signIn(away.email), `mutation { setApprovalDelegate(input: {delegate_email: "${delegate.email}",
    starts_on: "${today}", ends_on: "${today.slice(0, 4)}-12-31"}) { name } }`);
  const uid = btoa((await submit(co, buyer, "a", 600)).id);
  await graphql(await signIn(delegate.email), `mutation { approvePurchaseOrders(input: {purchase_order_uids: ["${uid}"]}) { errors { message } } }`);
  await ui.signIn(co.admin, new URL(await mailedLink(away.email, "needs your approval")).hash);
  await ui.sees(`${delegate.email}, for Absent`);
});
