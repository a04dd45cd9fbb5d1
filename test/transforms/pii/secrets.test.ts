import { expect, test } from "vitest";
import { builtInDetector, redactPii } from "../../../lib/index.ts";
import { runTransform } from "../../../lib/testing/index.ts";
import { PREFIXED_SECRETS } from "../../../lib/transforms/pii/built-in/patterns/prefixed-secrets.ts";
import { COMPREHEND_TYPES, typeFilter } from "../../../lib/transforms/pii/types.ts";
import { find, unmarked } from "./marked.ts";

const secrets = (text: string) => find(text, (type) => type === "SECRET");
const filler = (length: number) => "Made0up1".repeat(length).slice(0, length);
const HEX = "0123456789abcdef".repeat(2);

/** What follows the prefix, where plain letters and digits will not do. */
const RESTS = {
  "JWT or JWE": `${filler(12)}.${filler(30)}.${filler(43)}`,
  "JWT with another header": `${filler(12)}.${filler(30)}.${filler(43)}`,
  "Slack webhook": `services/T000/B000/${filler(24)}`,
  "Discord webhook": `1234/${filler(60)}`,
  SendGrid: `${filler(22)}.${filler(43)}`,
  Mailgun: HEX,
  Databricks: HEX,
  Telegram: `123456789:${filler(35)}`,
};

test.each(Object.entries(PREFIXED_SECRETS))("a token of %s is found by its prefix", (name, { prefixes }) => {
  for (const prefix of prefixes.split(" ")) {
    const token = prefix + (RESTS[name] ?? filler(48));
    expect(secrets(`retrying with ${token}. Done`)).toEqual([token]);
    expect(secrets(`it starts with ${prefix} and goes on`)).toEqual([]);
  }
});

const pem = (kind: string, body: string) => `-----BEGIN ${kind}-----${body}-----END ${kind}-----`;

test.each([
  `key: «${pem("RSA PRIVATE KEY", `\nProc-Type: 4,ENCRYPTED\n\n${filler(64)}\nab==\n`)}»\nnext`,
  `«${pem("PGP PRIVATE KEY BLOCK", `\r\n${filler(64)}\r\n`)}»`,
  `10:00 app: «${pem("OPENSSH PRIVATE KEY", `\n10:00 app: ${filler(64)}\n10:00 app: `)}»`,
  `«-----BEGIN PRIVATE KEY-----\n${filler(64)}\n${filler(20)}»\nthe rest was cut`,
  `«-----BEGIN PRIVATE KEY-----\n10:00 app: ${filler(64)}\n10:00 app: ${filler(64)}»\n10:00 app: cut`,
  "Authorization: Basic «YTpi» ok",
  `{"authorization":"Bearer «abc.def»","host":"a"}`,
  `Proxy-Authorization: Digest «username="a", response="6629fae4"»\nHost: a`,
  `Authorization: «${filler(20)}»`,
  `{"auths":{"r":{"auth":"«${filler(20)}»"}}}`,
  `sent bearer «${filler(12)}» twice`,
  "Cookie: «theme=dark; sid=abc» done",
  "Set-Cookie: «sid=abc»; Path=/; HttpOnly",
  `{"cookie":"«a=»","b":"c"}`,
  `GET /o?X-Amz-Signature=«${HEX}»&x=1`,
  `?sv=1&sig=«${filler(20)}»&se=2`,
  `?key=«${filler(20)}»&q=1`,
  "X-Api-Key: «tulipbarn»",
  "apikey=«tulipbarn»&a=1",
  `AccountName=a;AccountKey=«${filler(86)}==»;EndpointSuffix=b`,
  `{"refreshToken":"«two words»"}`,
  "client_secret: «tulipbarn»",
  `SECRET_KEY_BASE=«${HEX}»`,
  `deploy --token «${filler(12)}» now`,
  `the token is «${filler(12)}».`,
  `MAPS_KEY=«${filler(20)}»`,
  `session_id=«${HEX}» sid=«${filler(20)}»`,
  `GET /cb?code=«${filler(20)}»&state=1`,
  `1,«$argon2id$v=19$m=65536,t=3,p=4$${filler(16)}$${filler(32)}»,admin`,
  `;jsessionid=«${HEX}»`,
])("%j", (example) => {
  const { text, expected } = unmarked(example);
  expect(secrets(text)).toEqual(expected);
});

test.each([
  pem("CERTIFICATE", `\n${filler(64)}\n`),
  pem("PRIVATE KEY", " and "),
  "Authorization: required. The bearer of bad news ate a cookie: chocolate.",
  "Unexpected token: identifier, token=12, token=Token{78af1c2 u0}, token=android.os.BinderProxy@2bd79ce",
  `nextToken=${filler(30)} sessionid: 0x14ed93111f20005 key=user:1234:profile`,
  'api_key = os.environ["KEY"]\naccess_token: str\nsecret: $SECRET\napi_key=<your-key>',
  "return { accessToken: session.accessToken, apiKey: await load() };",
  "npm_config_user_agent_for_this_installation sk-learn-is-a-library-for-machine-learning",
])("no secret is found in %j", (text) => {
  expect(secrets(text)).toEqual([]);
});

test("a secret may be of any length", () => {
  const long = filler(300_000);
  for (const lead of ["token=", "Authorization: Bearer ", "api_key: "]) expect(secrets(lead + long)).toEqual([long]);
  for (const token of [`ghp_${long}`, `eyJhbGci${long}`]) expect(secrets(token)).toEqual([token]);
});

test("secrets are found by default, and not under a list of types that lacks them", () => {
  const token = `ghp_${filler(36)}`;
  expect(find(token, typeFilter(undefined))).toEqual([token]);
  expect(find(token, typeFilter(COMPREHEND_TYPES))).toEqual([]);
});

const redacted = async (options, text: string) => String((await runTransform(redactPii(options), text)).body);

test("a secret that is longer than a window is redacted whole", async () => {
  const lines = `${filler(64)}\n`.repeat(3000);
  for (const secret of [`eyJhbGci${filler(200_000)}.e30.abc`, pem("PRIVATE KEY", `\n${lines}`)]) {
    expect(await redacted({ types: ["SECRET"] }, `got ${secret} ok`)).toMatch(/^got (?:\[SECRET\])+ ok$/);
  }
});

test("a detector's own SECRET still counts under a list of types", async () => {
  const mine = { name: "mine", detect: () => [{ type: "SECRET", start: 0, end: 4, score: 1 }] };
  const token = `ghp_${filler(36)}`;
  const options = { types: ["EMAIL"], detectors: [builtInDetector(), mine] };
  expect(await redacted(options, `mine ${token}`)).toBe(`[SECRET] ${token}`);
});
