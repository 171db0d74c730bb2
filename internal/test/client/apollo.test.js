import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, gql } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { ORDER, company, password, url } from "./server.js";

const sha256 = (query) => createHash("sha256").update(query).digest("hex");
const idsIn = (branches) => branches.flatMap(({ id, children = [] }) => [id, ...idsIn(children)]);
const role = "id name permissions { id children { id children { id } } }";

for (const [name, { links = [], useGETForQueries, methods }] of Object.entries({
  POST: { methods: ["POST"] },
  GET: { useGETForQueries: true, methods: ["GET", "POST"] },
  "persisted queries": { links: [new PersistedQueryLink({ sha256, useGETForHashedQueries: true })], methods: ["GET", "POST"] },
})) {
  test(`a role's life by ${name}`, async () => {
    const { admin } = await company();
    const used = new Set();
    let token = "";
    const client = new ApolloClient({
      cache: new InMemoryCache({ typePolicies: { CompanyAclResource: { keyFields: false } } }),
      link: ApolloLink.from([
        new SetContextLink(() => ({ headers: { authorization: token && `Bearer ${token}`, store: "default" } })),
        ...links,
        new HttpLink({ uri: `${url}/graphql`, useGETForQueries, fetch: (to, init) => used.add(init.method) && fetch(to, init) }),
      ]),
    });
    const mutate = async (text, variables) => Object.values((await client.mutate({ mutation: gql(text), variables })).data)[0];
    const query = async (text, variables) => (await client.query({ query: gql(text), variables, fetchPolicy: "network-only" })).data;
    const read = (id) => query(`query($id: ID!) { company { id role(id: $id) { ${role} } } }`, { id });
    const create = () => mutate(`mutation($input: CompanyRoleCreateInput!) { createCompanyRole(input: $input) { role { ${role} } } }`,
      { input: { name: "Junior Buyer", permissions: ORDER } });

    await assert.rejects(read("MQ=="), /The current customer isn't authorized|401/);
    ({ token } = await mutate("mutation($e: String!, $p: String!) { generateCustomerToken(email: $e, password: $p) { token } }", { e: admin.email, p: password }));

    const { id, permissions } = (await create()).role;
    assert.deepEqual(idsIn(permissions), ORDER);
    await assert.rejects(create(), (error) => error.errors[0].extensions.category === "graphql-input");

    await mutate(`mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { ${role} } } }`,
      { input: { id, name: "Buyer", permissions: ORDER.slice(0, 2) } });
    const updated = (await read(id)).company.role;
    assert.deepEqual([updated.name, idsIn(updated.permissions)], ["Buyer", ORDER.slice(0, 2)]);
    assert.deepEqual((await query("{ companyRoles { items { id name } } }")).companyRoles.items.map((item) => item.name), ["Default User", "Buyer"]);

    assert.equal((await mutate("mutation($id: ID!) { deleteCompanyRole(id: $id) { success } }", { id })).success, true);
    await assert.rejects(read(id), /No such entity with roleId/);
    assert.deepEqual([...used].sort(), methods);
  });
}
