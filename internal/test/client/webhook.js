import assert from "node:assert/strict";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";

const { Body, Header } = JSON.parse(process.env.DELIVERY);
const headers = Object.fromEntries(Object.entries(Header).map(([name, [value]]) => [name, value]));

test("the library accepts a delivery, and refuses a changed one", () => {
  const webhook = new Webhook(process.env.SECRET);
  assert.equal(webhook.verify(Body, headers).data.role_name, "Käufer <&>");
  assert.throws(() => webhook.verify(Body.replace("Käufer", "Buyer"), headers));
});
