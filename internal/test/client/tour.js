// Every screen of the tour, which the Go test serves, in each language.

import assert from "node:assert/strict";
import { inBrowser } from "./browser.js";
import { integrationToken } from "./server.js";

const screens = ["roles", "roles/3", "compare", "people", "people/9", "invitations", "import", "teams", "company", "history",
  "approvals", "purchase-orders", "purchase-orders/35", "orders", "rules", "credit", "addresses"];

for (const locale of ["en", "de"]) {
  inBrowser(`every screen of the tour is sound in ${locale}`, async (ui) => {
    await ui.page.goto("/");
    await ui.page.locator("form").waitFor();
    await ui.audit(`tour-${locale}-sign-in`);
    await ui.signIn({ email: "admin@example.com" }, "#/me");
    for (const screen of screens) {
      const before = await ui.page.locator("h1").elementHandle();
      await ui.page.goto(`/#/${screen}`);
      await before.waitForElementState("hidden");
      await ui.page.locator("h1").waitFor();
      assert.equal(await ui.page.getByRole("alert").count(), 0);
      if (screen === "purchase-orders/35") await ui.sees(locale === "en" ? "When the team of Henrik Madsen" : "das Team von Henrik Madsen");
      if (screen === "roles/3") await ui.page.locator(".tree input").nth(3).click(); // The README's picture shows an edit.
      await ui.audit(`tour-${locale}-${screen.replace("/", "-")}`);
      if (screen === "roles/3") await ui.page.locator(".tree input").nth(3).click();
    }

    await ui.page.goto("/operator");
    await ui.page.locator("[name=token]").fill(integrationToken);
    await ui.audit(`tour-${locale}-operator-sign-in`);
    await ui.page.locator("form button").click();
    for (const [screen, shows] of [["companies", "text=Northwind Tools"], ["companies/1", "text=Priya Raman"], ["overdue", "h1"], ["failures", "main:not(:has(table)) h1"]]) {
      await ui.page.goto(`/operator#/${screen}`);
      await ui.page.locator(shows).waitFor();
      await ui.audit(`tour-${locale}-operator-${screen.replace("/", "-")}`);
    }
  }, { locale });
}
