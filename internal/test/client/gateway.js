// A storefront and the pages, with a stand-in shop behind the gateway.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloClient, HttpLink, InMemoryCache, gql } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";
import { inBrowser } from "./browser.js";
import { mailedLink } from "./server.js";

const { GATEWAY_URL: gateway, SHOP_PASSWORD: password } = process.env;

async function storefront(email) {
  let token;
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: new SetContextLink(() => ({ headers: token && { authorization: `Bearer ${token}` } }))
      .concat(new HttpLink({ uri: `${gateway}/graphql`, useGETForQueries: true })),
  });
  const mutate = async (text, variables) => Object.values((await client.mutate({ mutation: gql(text), variables })).data)[0];
  ({ token } = await mutate("mutation($email: String!, $password: String!) { generateCustomerToken(email: $email, password: $password) { token } }", { email, password }));
  return { mutate, query: async (text) => (await client.query({ query: gql(text) })).data };
}

test("a junior buyer can order as soon as the administrator allows it", async () => {
  const [buyer, admin] = [await storefront("buyer@example.com"), await storefront("admin@example.com")];
  const cart = await buyer.mutate("mutation { createEmptyCart }");
  const filled = await buyer.mutate('mutation($cart: String!) { addProductsToCart(cartId: $cart, cartItems: [{ sku: "bolt", quantity: 1 }]) { cart { id total_quantity } } }', { cart });
  assert.equal(filled.cart.total_quantity, 1);
  await buyer.mutate('mutation($cart: String!) { setPaymentMethodOnCart(input: { cart_id: $cart, payment_method: { code: "checkmo" } }) { cart { id } } }', { cart });
  const order = () => buyer.mutate("mutation($cart: String!) { placeOrder(input: { cart_id: $cart }) { order { order_number } } }", { cart });
  await assert.rejects(order(), /Your role does not allow checkout/);

  const { customer } = await buyer.query("{ customer { id firstname addresses { city } role { id } } }");
  await admin.mutate('mutation($id: ID!) { updateCompanyRole(input: { id: $id, grant: ["Magento_Sales::place_order"] }) { role { id } } }', { id: customer.role.id });
  assert.equal((await order()).order.order_number, "000000001");

  const { company } = await admin.query("{ customer { id email } company { users { items { id email } } } }");
  assert.deepEqual(company.users.items.map(({ email }) => email), ["admin@example.com", "buyer@example.com"]);
});

async function invite(email) {
  const admin = await storefront("admin@example.com");
  await admin.mutate(`mutation($email: String!) { createCompanyUser(input: { email: $email, firstname: "New", lastname: "Colleague",
    job_title: "", telephone: "", role_id: "MQ==", status: ACTIVE }) { user { id } } }`, { email });
  const { pathname, hash } = new URL(await mailedLink(email));
  return `/accept-invitation#code=${new URLSearchParams(hash.slice(1)).get(pathname === "/accept-invitation" ? "code" : "token")}`;
}

inBrowser("the link's page signs in at the shop, and the roles page does afterwards", async (ui) => {
  ui.expected = /status of 40[01]/;
  await ui.page.goto("/");
  await ui.type("Email", "stranger@example.com");
  await ui.type("Password", password);
  await ui.press("Sign in");
  await ui.sees("is not linked to a company");

  await ui.page.goto(await invite("first@example.com"));
  await ui.at("Accept the invitation");
  await ui.audit("join");
  await ui.type("Email", "stranger@example.com");
  await ui.type("Password", "wrong");
  await ui.press("Sign in and accept");
  await ui.sees("The email or password is wrong");
  await ui.type("Password", password);
  await ui.press("Sign in and accept");
  await ui.follow("See your company");
  await ui.press("Sign out");
  await ui.at("Sign in");
  await ui.signIn({ email: "stranger@example.com" }, "", password);
  await ui.sees("Example Co");
});

inBrowser("the link's page makes an account at the shop", async (ui) => {
  await ui.page.goto(await invite("second@example.com"));
  await ui.press("I have no account");
  await ui.audit("sign-up");
  for (const [label, text] of [["First name", "New"], ["Last name", "Colleague"], ["Email", "second@example.com"], ["Password", "Another-pass-1"]]) await ui.type(label, text);
  await ui.press("Make account and accept");
  await ui.follow("See your company");
  await ui.sees("Example Co");
});
