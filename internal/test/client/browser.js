// Chromium, and the checks that hold on every screen.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { password, url } from "./server.js";

const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name))).find(existsSync);
assert(executablePath, "Chromium is missing: install it, for example with `apt-get install chromium`.");

const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
after(() => browser.close());

const WIDE = { width: 1200, height: 800 };
const NARROW = { width: 375, height: 740 };

// Runs a test in a fresh browser profile. An error in the console fails it, as does a request that leaves the server.
export function inBrowser(name, run, options = {}) {
  test(name, async (t) => {
    const context = await browser.newContext({ baseURL: url, viewport: WIDE, ...options });
    t.after(() => context.close());
    const problems = [];
    const page = await context.newPage();
    await context.route((address) => address.origin !== url, (route) => {
      problems.push(`a request to ${route.request().url()}`);
      return route.abort();
    });
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    const ui = new UI(page);
    await run(ui);
    assert.deepEqual(problems.filter((problem) => !ui.expected?.test(problem)), []);
  });
}

// Runs in the page. It finds the words of an ordinary length that go on in the next line.
function brokenWords() {
  const [texts, range, broken] = [document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), new Range(), []];
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/(?<![^\s-])\p{L}{2,22}(?![\w@.]*[@\w])/gu)) {
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}

class UI {
  // Chromium logs every refused request as an error. A test that provokes one says which it expects.
  expected;

  constructor(page) {
    this.page = page;
  }

  // While a dialog is open, only it can be used.
  find = (role, name) => this.page.getByRole(role, { name, exact: true }).and(this.page.locator("dialog *, body:not(:has(dialog)) *"));
  press = (name) => this.find("button", name).click();
  follow = (name) => this.find("link", name).first().click();
  type = (label, text) => this.page.getByLabel(label, { exact: true }).last().fill(text);
  box = (name) => this.find("checkbox", name);
  sees = (text) => this.page.getByText(text).first().waitFor();
  at = (title) => this.find("heading", title).waitFor();
  rows = async () => (await this.page.locator("tbody tr").allInnerTexts()).map((row) => row.replace(/\s+/g, " ").trim());
  rowCount = (count) => this.page.waitForFunction((n) => document.querySelectorAll("tbody tr").length === n, count);

  async signIn({ email }, hash = "", secret = password) {
    await this.page.goto(`/${hash}`);
    await this.page.locator("[name=email]").fill(email);
    await this.page.locator("[name=password]").fill(secret);
    await this.page.locator("form button").click();
    await this.page.locator("main.page h1").waitFor();
  }

  // Audits the screen wide and light, then narrow and dark. SCREENSHOTS names a folder for pictures of both.
  async audit(name) {
    // A button is faded while its action runs.
    await this.page.waitForFunction(() => !document.querySelector("dialog [aria-busy], body:not(:has(dialog)) [aria-busy]"));
    await this.page.evaluate(axe.source);
    for (const [viewport, colorScheme] of [[WIDE, "light"], [NARROW, "dark"]]) {
      await this.page.setViewportSize(viewport);
      await this.page.emulateMedia({ colorScheme });
      if (process.env.SCREENSHOTS) await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`) });
      const { violations } = await this.page.evaluate(() => window.axe.run({ preload: false }));
      assert.deepEqual(violations.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} in ${nodes[0].html}`), []);
      assert.deepEqual(await this.page.evaluate(brokenWords), [], `${name} breaks words at ${viewport.width} px`);
      assert(await this.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is wider than ${viewport.width} px`);
    }
    await this.page.setViewportSize(WIDE);
    await this.page.emulateMedia({ colorScheme: "light" });
  }
}
