import assert from "node:assert/strict";
import { test } from "node:test";
import { serverAudits } from "graphql-http";
import { url } from "./server.js";

for (const path of ["/graphql", "/bigcommerce/graphql"]) {
  for (const audit of serverAudits({ url: url + path })) {
    test(`${path}: ${audit.name}`, async () => {
      const { status, reason } = await audit.fn();
      assert.equal(status, "ok", reason);
    });
  }
}
