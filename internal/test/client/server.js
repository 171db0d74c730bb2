// The server under test, which the Go test that runs each file has started, and ways to fill it.

import assert from "node:assert/strict";
import { readFile, readdir } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const { ROLEBOOK_URL: url, ROLEBOOK_TOKEN: integrationToken, ROLEBOOK_MAIL_DIR: mailDir } = process.env;
assert(url, "These tests need a server. Run them with: make test-all");

export const password = "Demo-pass-1";
export const ORDER = ["Magento_Company::index", "Magento_Sales::all", "Magento_Sales::place_order"];

export async function rest(method, path, body) {
  const response = await fetch(`${url}/rest/V1${path}`, {
    method,
    headers: { Authorization: `Bearer ${integrationToken}`, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  const text = await response.text();
  assert.equal(response.status, 200, text);
  return JSON.parse(text);
}

export async function graphql(token, query, variables) {
  const response = await fetch(`${url}/graphql`, {
    method: "POST",
    headers: { Authorization: token ? `Bearer ${token}` : "", "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

export const signIn = (email, secret = password) => rest("POST", "/integration/customer/token", { username: email, password: secret });

let people = 0;

export function customer(more = {}) {
  return rest("POST", "/customers", { customer: { email: `person${++people}@example.com`, firstname: "Test", lastname: `Person ${people}`, ...more }, password });
}

// Each test has a company of its own.
export async function company(name = "Test Co", admin = undefined) {
  admin ??= await customer();
  const { id } = await rest("POST", "/company", { company: { company_name: name, super_user_id: admin.id } });
  const permissions = (resources) => resources.map((resource_id) => ({ resource_id, permission: "allow" }));
  return {
    id,
    admin,
    role: (role_name, resources = ORDER) => rest("POST", "/company/role", { role: { role_name, company_id: id, permissions: permissions(resources) } }),
    async member(role, more = {}) {
      const member = await customer({ ...more, extension_attributes: { company_attributes: { company_id: id, job_title: more.job_title } } });
      if (role) await rest("PUT", "/company/assignRoles", { userId: member.id, roles: [{ id: role.id }] });
      return member;
    },
  };
}

export async function allowedBy(role) {
  const { permissions } = await rest("GET", `/company/role/${role.id}`);
  return permissions.filter(({ permission }) => permission === "allow").map(({ resource_id }) => resource_id);
}

// Mail is sent after the reply, so this waits for it.
export async function mailedLink(email, says = "", otherThan = undefined) {
  for (let tries = 0; tries < 600; tries++, await sleep(50)) {
    for (const file of (await readdir(mailDir).catch(() => [])).filter((name) => name.endsWith(".eml")).sort().reverse()) {
      const mail = await readFile(join(mailDir, file), "utf8");
      const link = mail.match(/http:\S+/)?.[0];
      if (mail.includes(`To: <${email}>`) && mail.includes(says) && link !== otherThan) return link;
    }
  }
  assert.fail(`no mail went to ${email}`);
}
