// Every screen in a company of 300 roles, 1,000 own resources, 10,000 members and 100,000 orders and ledger entries, which the Go test has made.

import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";

inBrowser("every screen works in a large company", async (ui) => {
  // The times are for the reader of `go test -v`. Nothing is asserted about them.
  const step = async (name, run) => {
    const began = performance.now();
    await run();
    console.log(`${name}: ${Math.round(performance.now() - began)} ms`);
  };
  const open = (hash, selector) => step(hash, async () => {
    await ui.page.goto(`/${hash}`);
    await ui.page.locator(selector).first().waitFor();
  });
  await ui.signIn({ email: "admin@example.com" }, "#/me");
  await open("#/roles", "h1:text-is('Roles')");
  await ui.rowCount(300);
  await open("#/roles/2", ".tree");
  assert.equal(await ui.page.locator(".tree input").count(), 1034);
  await step("allow all", () => ui.page.locator(".tree input").first().check());
  await step("save", async () => {
    await ui.page.locator("button:text-is('Save')").click();
    await ui.rowCount(300);
  });
  await open("#/compare", ".matrix");
  await ui.sees("Roles 1–8 of 300");
  await open("#/people", "text=People 1–25 of 10,000");
  await step("search", async () => {
    await ui.type("Search people", "member 9998");
    await ui.rowCount(1);
  });
  await open("#/people/2", "text=What they may do");
  await ui.rowCount(1034);
  await open("#/history", ".timeline");
  await open("#/teams", "text=Show more");
  await open("#/company", ".facts");
  await open("#/invitations", "h1:text-is('Invitations')");
  await open("#/approvals", "text=000000001");
  await open("#/approvals?all=1", "text=of 100,001");
  await open("#/purchase-orders/1", "text=Comments and history");
  await open("#/purchase-orders", "h1:text-is('My purchase orders')");
  await open("#/orders", "text=Spending by month");
  await open("#/rules", "text=must approve");
  await open("#/credit", ".plot");
  await ui.sees("of 100,001");
  await open("#/addresses", "h1:text-is('Addresses')");
});
