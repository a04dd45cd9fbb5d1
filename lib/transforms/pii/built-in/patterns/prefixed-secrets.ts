// Secrets that are recognized by their prefix. Each row has an example in secrets.test.ts. No pattern has a maximum
// length, and each also matches a secret that the end of the text cuts short.
import { matchPrivateKey } from "./private-keys.ts";
import { CERTAIN, endOf, report, type Scan } from "./scan.ts";

interface PrefixedSecret {
  /** The prefixes, separated by spaces. Each has at least three characters. */
  prefixes: string;
  /** Matches from the end of the prefix. */
  rest: RegExp;
}

/** A pattern for random text. It needs an early digit or capital, which `npm_config_user_agent` and the like lack. */
const random = (fewest: number, characters: string = String.raw`\w-`): RegExp =>
  new RegExp(String.raw`(?=[a-z_-]{0,24}[A-Z\d])[${characters}]{${fewest}}[${characters}]*`, "y");
const ALPHANUMERIC = String.raw`A-Za-z\d`;

export const PREFIXED_SECRETS: Readonly<Record<string, PrefixedSecret>> = {
  "JWT or JWE": { prefixes: "eyJhbGci eyJ0eXAi eyJraWQi eyJ4NW", rest: /[\w-]{4}[\w-]*(?:\.\.?[\w-]+){0,4}/y },
  "JWT with another header": { prefixes: "eyJ", rest: /(?<![\w-]eyJ)[\w-]+\.[\w-]{8}[\w-]*(?:\.[\w-]+)?/y },
  GitHub: { prefixes: "ghp_ gho_ ghu_ ghs_ ghr_ github_pat_", rest: random(20, String.raw`\w`) },
  GitLab: { prefixes: "glpat- gldt- glrt- glptt- glcbt-", rest: random(20) },
  Slack: { prefixes: "xoxb- xoxp- xoxa- xoxr- xoxs- xoxe- xoxc- xapp-", rest: random(10) },
  "Slack webhook": { prefixes: "hooks.slack.com/", rest: /[a-z]{1,16}\/[\w/]{20}[\w/]*/y },
  "Discord webhook": { prefixes: "discord.com/api/webhooks/ discordapp.com/api/webhooks/", rest: /\d{1,24}\/[\w-]+/y },
  Stripe: { prefixes: "sk_live_ sk_test_ rk_live_ rk_test_ whsec_", rest: random(16, ALPHANUMERIC) },
  "OpenAI and Anthropic": { prefixes: "sk-proj- sk-svcacct- sk-admin- sk-ant- sk-or-", rest: random(20) },
  "OpenAI, older": { prefixes: "sk-", rest: random(32, ALPHANUMERIC) },
  "Google API": { prefixes: "AIza", rest: random(30) },
  "Google OAuth": { prefixes: "ya29. GOCSPX-", rest: /(?:\w\.)?[\w-]{20}[\w-]*/y },
  "AWS session": { prefixes: "IQoJb3JpZ2lu FwoGZXIvYXdz FQoGZXIvYXdz", rest: /[A-Za-z\d+/]{20}[A-Za-z\d+/=]*/y },
  "npm, Hugging Face and Groq": { prefixes: "npm_ hf_ gsk_", rest: random(30, ALPHANUMERIC) },
  PyPI: { prefixes: "pypi-AgE", rest: random(30) },
  RubyGems: { prefixes: "rubygems_", rest: random(40, ALPHANUMERIC) },
  "Docker Hub": { prefixes: "dckr_pat_", rest: random(20) },
  SendGrid: { prefixes: "SG.", rest: /[\w-]{16,32}\.[\w-]{16}[\w-]*/y },
  Mailgun: { prefixes: "key-", rest: /(?<![\w-]key-)[\da-f]{32}(?![\w-])/y },
  Shopify: { prefixes: "shpat_ shpss_ shpca_ shppa_", rest: random(30, ALPHANUMERIC) },
  Square: { prefixes: "sq0atp- sq0csp-", rest: random(20) },
  DigitalOcean: { prefixes: "dop_v1_ doo_v1_ dor_v1_", rest: random(40, ALPHANUMERIC) },
  Databricks: { prefixes: "dapi", rest: /[\da-f]{32}(?:-\d)?\b/y },
  Vault: { prefixes: "hvs. hvb. hvr.", rest: random(24) },
  Atlassian: { prefixes: "ATATT3", rest: random(30, String.raw`\w=-`) },
  Grafana: { prefixes: "glsa_ glc_", rest: random(30, String.raw`\w+/=`) },
  "Linear, Notion and Postman": { prefixes: "lin_api_ ntn_ PMAK-", rest: random(30) },
  Telegram: { prefixes: "api.telegram.org/bot", rest: /\d{6,12}:[\w-]+/y },
  "Password hash": {
    prefixes: "$2a$ $2b$ $2y$ $1$ $5$ $6$ $y$ $apr1$ $argon2 $scrypt$ $pbkdf2",
    rest: /(?=[\w.+/=,$-]{0,80}[A-Z])(?=[\w.+/=,$-]{24})(?:[\w.+/$-]|=|,(?=[a-z]=\d))+(?<!\.(?= ))/y,
  },
  age: { prefixes: "AGE-SECRET-KEY-1", rest: random(40, ALPHANUMERIC) },
};

const FILTER_MASK = 0x7fff;
const keyOf = (a: number, b: number, c: number): number => (a * 1021 + b * 61 + c) & FILTER_MASK;
const keyOfPrefix = (prefix: string): number => keyOf(prefix.charCodeAt(0), prefix.charCodeAt(1), prefix.charCodeAt(2));

const PREFIXES = Object.values(PREFIXED_SECRETS).flatMap(({ prefixes, rest }) =>
  prefixes.split(" ").map((prefix) => ({ prefix, rest, key: keyOfPrefix(prefix) })),
);
/** One flag per hash of a prefix's first three characters, which rules out most words. */
const FILTER = new Uint8Array(FILTER_MASK + 1);
for (const key of [keyOfPrefix("BEGIN"), ...PREFIXES.map(({ key }) => key)]) FILTER[key] = 1;

function keyAt(codes: Uint16Array, at: number): number {
  return keyOf(codes[at] as number, codes[at + 1] as number, codes[at + 2] as number);
}

export function mayStartSecret(codes: Uint16Array, start: number): boolean {
  return FILTER[keyAt(codes, start)] === 1;
}

/** Returns where the secret or private key at `start` ends, or 0. */
export function matchPrefixedSecret(scan: Scan, start: number): number {
  const { text } = scan;
  const startKey = keyAt(scan.codes, start);
  for (const { prefix, rest, key } of PREFIXES) {
    const end = key === startKey && text.startsWith(prefix, start) && endOf(rest, text, start + prefix.length);
    if (end) return report(scan, "SECRET", start, end, CERTAIN);
  }
  return matchPrivateKey(scan, start);
}
