// Secrets that are known by the words before them. Each row has an example in secrets.test.ts.
import { ASSIGN, after, assigned, type Label } from "./label.ts";
import { BROAD } from "./scan.ts";

/** Code that fetches a secret, or a blank to fill in. */
const STANDS_FOR_ONE = /^(?:[\w.]+[([{]|[$%]\{?[A-Za-z_]+[}%]?$|\{\{|<.*>$|process\.env\b|(?:self|this)\.|arn:)/;
const PROPERTY = /^[a-z_][A-Za-z_.?]*(?:[Tt]oken|[Kk]ey|[Ss]ecret)$/;
const TYPE_OR_STATE = /^(?:str|string|async|await|new|required|missing|invalid|expired|enabled|disabled|not)\W*$/i;

/** As in `accessToken: session.accessToken`. */
function isProperty(value: string): boolean {
  return value.length < 80 && value.includes(".") && PROPERTY.test(value);
}

function isValue(value: string): boolean {
  return !STANDS_FOR_ONE.test(value) && !TYPE_OR_STATE.test(value) && !isProperty(value);
}

/** A lexer and a window manager have tokens too. Theirs are words, small numbers and addresses in memory. */
function looksRandom(value: string): boolean {
  if (value.length < 8 || /^0x|^[\w.$]+@[\da-f]+\W*$|\s/.test(value) || !isValue(value)) return false;
  return (/\d/.test(value) && /[a-z]/i.test(value)) || (value.length >= 20 && !/^[a-z_.-]+$|^[A-Z_]+$/.test(value));
}

function looksLongAndRandom(value: string): boolean {
  return value.length >= 16 && looksRandom(value);
}

function secret(words: string, accepts: (value: string) => boolean, rest: string = ""): Label {
  return { ...assigned("SECRET", words, rest), accepts, score: BROAD };
}

function header(words: string, value: string, accepts: (value: string) => boolean = isValue): Label {
  return { type: "SECRET", words, pattern: new RegExp(value, "iy"), accepts, score: BROAD };
}

const OPENING = String.raw`${ASSIGN}(?:\[ ?)?["']?`;
const CREDENTIAL = String.raw`[\w.~+/=:|-]*[\w+/=-]`;
const PARAMETER = String.raw`[\w-]{1,32}=(?:"[^"\r\n]*"|[^\s,"']+)`;
const COOKIE = String.raw`[\w.$%[\]-]{1,128}=(?:"[^\s",:;}]+"|[^\s;"']*)`;
const COOKIE_ATTRIBUTE = "(?:path|domain|expires|max-age|samesite)=";
const KINDS_OF_KEY =
  "api|app|secret|private|account|shared.?access|master|signing|encryption|auth|subscription|consumer|client";
const KINDS_OF_TOKEN = "access|auth|refresh|session|security|api|bearer|oauth|private|bot|csrf|xsrf";
const CURSOR = after("next|page|continuation|pagination|sync|client|request|idempotency", "token");

export const SECRET_LABELS: readonly Label[] = [
  header("authorization", `${OPENING}(?:digest|oauth|signature|hawk|aws4-[\\w-]+) (${PARAMETER}(?:, ?${PARAMETER})*)`),
  header(
    "authorization",
    `${OPENING}(?:basic|bearer|token|negotiate|ntlm|api-?key|sharedkey|aws|ssws|bot) (${CREDENTIAL})`,
  ),
  header("authorization auth", `${OPENING}(${CREDENTIAL})`, looksLongAndRandom),
  header("bearer", ` (${CREDENTIAL})`, looksRandom),
  header("cookie cookies", `${OPENING}(${COOKIE}(?:; ?(?!${COOKIE_ATTRIBUTE})${COOKIE})*)`),
  header("signature sig", String.raw`(?<=(?:[?&]|x-amz-|x-goog-)[a-z]+)=([\w%+/=-]+)`, looksRandom),
  secret("apikey apitoken apisecret secretkey privatekey accesstoken authtoken refreshtoken clientsecret", isValue),
  secret("key", isValue, after(KINDS_OF_KEY, "key")),
  secret("key", looksRandom, `(?:${after("access|licen[cs]e|session", "key")}|(?<=[?&]key))`),
  {
    ...secret(
      "key",
      looksLongAndRandom,
      `(?<=_key)(?<!(?:public|cache|object|s3|partition|primary|sort)_key)(?=${ASSIGN})`,
    ),
    // An environment variable, and no path.
    accepts: (value, word) => word === "KEY" && looksLongAndRandom(value) && !/[.:]/.test(value),
  },
  secret("session sid", looksLongAndRandom, `(?:[_-]?id)?(?=["']?[=:] ?["']?[\\w%+/=.:-]{16})`),
  header("code", String.raw`(?<=[?&]code)=([\w%./~-]+)`, looksLongAndRandom),
  secret("token", isValue, after(KINDS_OF_TOKEN, "token")),
  secret("secret", isValue, `(?:[ _-]?(?:key[ _-]?base|string|value))?(?=${ASSIGN})`),
  secret("token secret credential credentials jwt", looksRandom, `(?!${CURSOR})`),
  secret("sessionid jsessionid phpsessid sessid csrftoken", looksRandom, `(?=${ASSIGN})`),
];
