import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { inBrowser } from "./browser.js";
import { rest } from "./server.js";

const cdn = "https://cdn.jsdelivr.net/npm/**";

inBrowser("the built-in console runs every example offline", async (ui) => {
  ui.expected = /ERR_FAILED/;
  await ui.page.route(cdn, (route) => route.abort());
  await ui.page.goto("/playground");
  const examples = [
    ["Update", "View orders"], ["Create", '"Junior Buyer"'], ["Teams", "buyer@example.com"], ["Create", '"Junior Buyer 2"'], ["Check", "ADMINISTRATOR"],
    ["Budget", "Monthly budget"], ["Waiting", "Monthly budget"], ["Approve", "APPROVED"],
    ["Update", '"Playground"'], ["Add team", "Purchasing"], ["People", "job_title"], ["Sign in", '"token"'], ["List", '"total_count": 4'],
    ["Credit", "available_credit"], ["Addresses", '"items": []'],
  ];
  for (const [example, reply] of examples) {
    for (const reference of example === "Waiting" ? ["1", "2", "3", "4"] : []) {
      await rest("POST", "/purchase-orders", { company_id: 1, customer: "2", reference, currency: "USD", total: 600, lines: [{ sku: "a", quantity: 1, total: 600 }] });
    }
    await ui.press(example);
    await ui.press("Run");
    await ui.find("region", "Reply").getByText(reply).waitFor();
    assert.doesNotMatch(await ui.find("region", "Reply").innerText(), /"errors"/);
  }
  await ui.sees("Signed in as admin@example.com");
  await ui.press("People");
  await ui.type("Variables", '{"search": "buyer"}');
  await ui.press("Run");
  await ui.sees('"total_count": 1,');
  await ui.press("Schema");
  await ui.type("Search the schema", "restore");
  await ui.sees("restoreCompanyRole(id: ID!, version: Int!, expected_version: Int): UpdateCompanyRoleOutput");
  await ui.audit("playground-offline");
});

inBrowser("the built-in console keeps a query over a reload, and offers to sign in for it", async (ui) => {
  ui.expected = /ERR_FAILED|status of 401/;
  await ui.page.route(cdn, (route) => route.abort());
  await ui.page.goto("/playground");
  await ui.type("Query", "{ company { name } }");
  await ui.page.reload();
  for (const button of ["Run", "Sign in first", "Run"]) await ui.press(button);
  await ui.page.waitForFunction(() => document.querySelector("textarea").value === "{ company { name } }");
  await ui.press("Run");
  await ui.sees("Example Co");
});

inBrowser("GraphiQL keeps the token, and shows the schema's docs", async (ui) => {
  // The files come from npm, so the browser also checks the pinned hashes.
  await ui.page.route(cdn, (route) => route.fulfill({
    path: fileURLToPath(new URL(route.request().url().replace(/.*\/npm\/([\w-]+)@[^/]+/, "node_modules/$1"), import.meta.url)),
    headers: { "Access-Control-Allow-Origin": "*" },
  }));
  await ui.page.goto("/playground");
  const result = ui.page.locator(".result-window");
  await ui.page.locator(".graphiql-execute-button").click();
  await ui.sees("Signed in as admin@example.com");
  await ui.page.locator(".graphiql-tab-button", { hasText: "List" }).click();
  await ui.page.locator(".graphiql-query-editor").getByText("total_count").waitFor();
  // GraphiQL shows a tab's text a moment before it would run it.
  for (let tries = 0; !(await result.getByText("Example Co").count()); tries++) {
    assert(tries < 10, await result.innerText());
    await ui.page.locator(".graphiql-execute-button").click();
    await result.getByText("Example Co").waitFor({ timeout: 3000 }).catch(() => {});
  }
  assert.match(await result.innerText(), /Default User/);

  await ui.press("Show Documentation Explorer");
  await ui.page.locator(".graphiql-doc-explorer").getByText("Mutation", { exact: true }).click();
  await ui.page.locator(".graphiql-doc-explorer").getByText("createCompanyRole", { exact: true }).waitFor();
  if (process.env.SCREENSHOTS) await ui.page.screenshot({ path: `${process.env.SCREENSHOTS}/playground-light.png` });
});
