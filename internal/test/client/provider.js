// A real OpenID provider on loopback, for the Go tests of external sign-in. It prints its address,
// and adds two routes: /test/token?sub=… signs someone in, and /test/rotate starts using a new key.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const issuer = `http://127.0.0.1:${server.address().port}`;
const redirect = `${issuer}/callback`;
const keys = [];
const accounts = new Map();
let provider;
let keyFetches = 0;

function rotate() {
  // Node 20 can deadlock in export() of a key that it has just made, so the key is encoded as it is made.
  const jwk = { format: "jwk" };
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048, publicKeyEncoding: jwk, privateKeyEncoding: jwk });
  keys.unshift({ ...privateKey, kid: randomUUID() });
  provider = new Provider(issuer, {
    jwks: { keys },
    clients: ["rolebook", "another-app"].map((client_id) => ({ client_id, client_secret: "secret", redirect_uris: [redirect] })),
    claims: { email: ["email", "email_verified"] },
    conformIdTokenClaims: false,
    pkce: { required: () => false },
    cookies: { keys: [randomUUID()] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts.get(sub) }) }),
  }).callback();
}

// Walks the authorization code flow as a browser would.
async function signIn({ sub, email, verified, client = "rolebook" }) {
  accounts.set(sub, { email, email_verified: verified === "true" });
  const cookies = new Map();
  const visit = async (to, form) => {
    const init = { redirect: "manual", headers: { cookie: [...cookies.values()].join("; ") } };
    const response = await fetch(new URL(to, issuer), form ? { ...init, method: "POST", body: new URLSearchParams(form) } : init);
    for (const cookie of response.headers.getSetCookie()) cookies.set(cookie.split("=")[0], cookie.split(";")[0]);
    return response.headers.get("location");
  };
  let next = await visit(`/auth?${new URLSearchParams({ client_id: client, response_type: "code", scope: "openid email", nonce: randomUUID(), redirect_uri: redirect })}`);
  for (const form of [{ prompt: "login", login: sub, password: "any" }, { prompt: "consent" }]) next = await visit(await visit(next, form));
  const response = await fetch(`${issuer}/token`, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`${client}:secret`)}` },
    body: new URLSearchParams({ grant_type: "authorization_code", code: new URL(next).searchParams.get("code"), redirect_uri: redirect }),
  });
  return (await response.json()).id_token;
}

rotate();
server.on("request", async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, issuer);
  if (pathname === "/jwks") keyFetches++;
  if (pathname === "/test/token") response.end(await signIn(Object.fromEntries(searchParams)));
  else if (pathname === "/test/rotate") response.end(rotate());
  else if (pathname === "/test/key-fetches") response.end(String(keyFetches));
  else provider(request, response);
});
console.log(`issuer ${issuer}`);
// It ends with the test, however that ends.
process.stdin.on("end", () => process.exit()).resume();
