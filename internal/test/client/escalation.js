// For a server that the Go test has started with --allow-escalation.

import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { ORDER, allowedBy, company } from "./server.js";

inBrowser("a member hands out what they do not hold", async (ui) => {
  const co = await company();
  const editor = await co.role("Editor", ["index", "user_management", "roles_view", "roles_edit"].map((name) => `Magento_Company::${name}`));
  const stronger = await co.role("Buyer");
  await ui.signIn(await co.member(editor), `#/roles/${stronger.id}`);
  await ui.box("View orders").check();
  await ui.press("Save");
  await ui.at("Roles");
  assert.deepEqual(await allowedBy(stronger), [...ORDER, "Magento_Sales::view_orders"]);
});
