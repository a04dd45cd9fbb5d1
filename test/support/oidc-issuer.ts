import { once } from "node:events";
import { createServer } from "node:http";
import { exportJWK, generateKeyPair, SignJWT } from "jose";

/** An OIDC issuer on loopback. `requests` holds the paths that it was asked for. */
export async function startIssuer() {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const keys = [{ ...(await exportJWK(publicKey)), kid: "first" }];
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.end(JSON.stringify(request.url === "/keys" ? { keys } : { issuer: url, jwks_uri: `${url}/keys` }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const token = (claims: object, header = {}, key = privateKey) =>
    new SignJWT({ iss: url, aud: "refract", exp: Math.floor(Date.now() / 1000) + 600, ...claims })
      .setProtectedHeader({ alg: "ES256", kid: "first", ...header })
      .sign(key);
  return { url, requests, token, stop: () => server.close().closeAllConnections() };
}
