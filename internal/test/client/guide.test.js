// Runs the code of docs/other-engines.md as printed.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtemp, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { gql } from "@apollo/client";
import { buildSchema } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";
import { ORDER, company, integrationToken, rest, signIn, url } from "./server.js";

const folder = await mkdtemp(join(tmpdir(), "rolebook-guide-"));
after(() => rm(folder, { recursive: true }));
await symlink(fileURLToPath(new URL("node_modules", import.meta.url)), join(folder, "node_modules"));
const guide = await readFile(new URL("../../../docs/other-engines.md", import.meta.url), "utf8");
for (const [, name, code] of guide.matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms)) await writeFile(join(folder, name), code);
const { shopClient } = await import(join(folder, "storefront.mjs"));
const { mayPlaceOrder } = await import(join(folder, "checkout.mjs"));

test("one client sends role operations to Rolebook and the rest to the engine", async (t) => {
  const engine = createServer(createHandler({
    schema: buildSchema("type Query { storeName: String  customer: Customer }  type Customer { reward_points: Int }"),
    rootValue: { storeName: "The shop", customer: { reward_points: 7 } },
  })).listen(0, "127.0.0.1");
  await once(engine, "listening");
  t.after(() => engine.close().closeAllConnections());
  const token = await signIn((await company()).admin.email);
  const client = shopClient({ engine: `http://127.0.0.1:${engine.address().port}`, rolebook: url, token: () => token });
  const query = async (text, context) => (await client.query({ query: gql(text), context })).data;

  const mutation = gql`mutation($ids: [String]!) { createCompanyRole(input: { name: "Buyer", permissions: $ids }) { role { id } } }`;
  await client.mutate({ mutation, variables: { ids: ORDER } });
  const { items } = (await query("{ companyRoles { items { id permissions { id children { id } } } } }")).companyRoles;
  assert.deepEqual(items.map((role) => role.permissions[0].children.length > 1), [true, false]);
  assert.equal((await query("{ storeName }")).storeName, "The shop");
  assert.equal((await query("{ customer { reward_points } }")).customer.reward_points, 7);
  assert.equal((await query("{ customer { role { name } } }", { rolebook: true })).customer.role.name, "Company Administrator");
});

test("a service checks place_order before checkout", async () => {
  const co = await company();
  const member = await co.member();
  const ask = (token = integrationToken) => mayPlaceOrder({ rolebook: url, token, email: member.email, company: co.id });

  assert.equal(await ask(), true);
  await rest("PUT", "/company/assignRoles", { userId: member.id, roles: [await co.role("Viewer", ORDER.slice(0, 2))] });
  assert.equal(await ask(), false);
  await assert.rejects(ask("rb_wrong"), /401/);
});
