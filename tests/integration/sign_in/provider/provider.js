// oidc-provider on loopback, where any password signs anyone in.
// usage: node provider.js PORT REDIRECT_URI
import { generateKeyPairSync, randomUUID } from "node:crypto";
import Provider from "oidc-provider";

const [port, redirectUri] = process.argv.slice(2);
const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    {
      client_id: "rhibe",
      application_type: "native",
      token_endpoint_auth_method: "none",
      redirect_uris: [redirectUri],
      require_auth_time: true,
    },
  ],
  claims: { email: ["email", "email_verified"] },
  features: { claimsParameter: { enabled: true } },
  cookies: { keys: [randomUUID()] },
  jwks: { keys: [privateKey.export({ format: "jwk" })] },
  findAccount: (_, sub) => ({
    accountId: sub,
    claims: () => ({ sub, email: sub, email_verified: true }),
  }),
});

provider.listen(port, "127.0.0.1", () => console.log("listening"));
