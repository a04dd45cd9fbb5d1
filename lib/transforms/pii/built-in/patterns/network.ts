import { matchAt } from "../../../text/match-at.ts";
import { UNSPACED } from "../../characters.ts";
import { CERTAIN, endOf, LIKELY, report, type Scan } from "./scan.ts";

// Chinese, Japanese and Thai put no space around an address, so their letters join only their own kind.
const LETTER = String.raw`\p{L}\p{N}\p{M}`;
const MAILBOX = new RegExp(`(?<=((?:(?![${UNSPACED}])[${LETTER}._%+'’-]){1,128}|[${UNSPACED}]{1,32}\\d{0,16}))@`, "uy");
const MAIL_DOMAIN = new RegExp(
  String.raw`(?:[${LETTER}-]{1,63}\.){1,8}(?:xn--[a-z\d-]{2,59}|[a-zA-Z]{2,24}|[\p{L}\p{M}]{2,24})|\[[\d.]{7,15}\]`,
  "uy",
);
/** A scaled image, a package's version, or a systemd unit. */
const NOT_A_DOMAIN =
  /\dx\.(?:png|jpe?g|gif|webp|svg|avif)\b|\d+\.\d+\.\d+(?:\.min)?\.(?:js|css|tgz|zip)\b|[\w-]{1,63}\.(?:service|socket|timer)(?![\w-]|\.\w)/y;

/** A firm's own mail needs no dot in its domain. A package's tag and a Java object's hash look the same. */
const INTERNAL_DOMAIN =
  /(?<=(?<![\w./@-])[A-Za-z][a-z]{0,24}\.[A-Za-z][a-z]{1,24}@)(?!(?:latest|next|beta|alpha|canary|stable|main|master|dev|[a-f]+)\b)[A-Za-z]{3,24}(?![\w/@:(-]|\.\w)/y;

export function matchEmail(scan: Scan, at: number): void {
  const end = endOf(MAIL_DOMAIN, scan.text, at + 1) || endOf(INTERNAL_DOMAIN, scan.text, at + 1);
  if (!end || endOf(NOT_A_DOMAIN, scan.text, at + 1)) return;
  const mailbox = matchAt(MAILBOX, scan.text, at)?.[1]?.replace(/^[.'’-]+/, "");
  if (mailbox) report(scan, "EMAIL", at - mailbox.length, end, CERTAIN);
}

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
const VERSION_LABEL = String.raw`(?:[vV]ersion|VERSION|\bver|\bbuild|\brelease)["':= ]{1,4}|(?:Chrome|Safari|Edg|Firefox|OPR|Linux)/|\.jar:|\w~~?|\w_\w{16}_`;
const IPV4 = new RegExp(
  String.raw`(?<!\d\.|${VERSION_LABEL})(?!0\d(?:\.\d\d){4})${OCTET}(?:\.${OCTET}){3}(?![a-zA-Z\d]|\.\d\b|\.\d+\.\d|\.(?:jar|dll|nupkg|whl)\b)`,
  "y",
);

/** As EC2 writes an address in a host's name. */
const IPV4_IN_HOST = new RegExp(String.raw`(?<=\b(?:ip|ec2)-)${OCTET}(?:-${OCTET}){3}(?![a-zA-Z\d])`, "y");

/** Addresses that identify nobody: loopback, the empty address, and netmasks. */
const NOBODYS = /127\.|0\.0\.0\.0|255\.255\.|::1(?![\w:])|(?:0:){7}[01](?!\w)/y;

export function matchIpv4(scan: Scan, start: number, separator: "." | "-"): number {
  const end = endOf(separator === "." ? IPV4 : IPV4_IN_HOST, scan.text, start);
  if (!end || endOf(NOBODYS, scan.text, start)) return end;
  return report(scan, "IP_ADDRESS", start, end, CERTAIN);
}

const MAC =
  /(?<!\b[\da-f]{2}[:-])(?:[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}(?!\1[\da-f]{2}\b)|(?:[\da-f]{4}\.){2}[\da-f]{4})(?![a-z\d])/iy;

export function matchMac(scan: Scan, start: number): number {
  const end = endOf(MAC, scan.text, start);
  return end && report(scan, "MAC_ADDRESS", start, end, CERTAIN);
}

const HEXTETS = String.raw`[\da-f]{1,4}(?::[\da-f]{1,4}){0,6}`;
const IPV6 = new RegExp(
  String.raw`(?<!\b[\da-f]{1,4}:|::)(?:[\da-f]{1,4}(?::[\da-f]{1,4}){7}|(?:${HEXTETS})?::(?:${HEXTETS}(?:(?:\.\d{1,3}){3})?)?)(?![a-z\d_])`,
  "iy",
);
const FINGERPRINT = /^(?:[\da-f]{2}:){7}/i;

export function matchIpv6(scan: Scan, start: number): number {
  const end = endOf(IPV6, scan.text, start);
  if (!end) return 0;
  const address = scan.text.slice(start, end);
  // Without a digit it is more likely code, such as `Face::add`.
  if (!/\d/.test(address) || FINGERPRINT.test(address)) return 0;
  return endOf(NOBODYS, scan.text, start) ? end : report(scan, "IP_ADDRESS", start, end, CERTAIN);
}

const URL_PASSWORD = /(:\/\/[^\s:/"'<>]{0,128}:)[^\s/"<>]+(?=@[\w[])/y;

const LONGEST_USER = 128;
const SPACE = 32;
const SLASH = 47;
const COLON = 58;

/** Whether a colon comes before the next slash or blank, as one does before a password. Most URLs fail this test. */
function hasColonInAuthority(codes: Uint16Array, start: number): boolean {
  let at = start;
  while (codes[at] !== COLON && codes[at] !== SLASH && codes[at] !== SPACE && at < start + LONGEST_USER) at++;
  return codes[at] === COLON;
}

/** Matches the password in a URL. `colon` is where `://` starts. */
export function matchUrlPassword(scan: Scan, colon: number): void {
  if (!hasColonInAuthority(scan.codes, colon + "://".length)) return;
  const match = matchAt(URL_PASSWORD, scan.text, colon);
  if (!match?.[1] || /^\d+[,?]/.test(match[0].slice(match[1].length))) return;
  report(scan, "PASSWORD", colon + match[1].length, colon + match[0].length, CERTAIN);
}

// Left out: endings that are more often a file's extension or a property, such as .py, .md, .sh and .id.
const ENDINGS =
  "com|org|net|edu|gov|mil|info|biz|io|co|ai|app|dev|xyz|online|shop|blog|tv|me|eu|us|uk|ca|au|nz|de|fr|es|it|nl|be|ch|at|se|no|dk|fi|ie|pt|pl|cz|sk|hu|ro|gr|ru|ua|tr|il|in|cn|jp|kr|tw|hk|sg|br|ar|mx|cl|za|ng|ke";
const URL_REST = String.raw`(?:[^\s"<>,\x60]|,(?=[\w.-]{1,40}[&/=]))*`;
const URL = new RegExp(
  String.raw`(?:[a-z][a-z\d]{1,15}://|www\.)(?=[^\s"<>,.])${URL_REST}|(?<![@.-])(?:[a-z\d-]{1,63}\.){1,6}(?:${ENDINGS})(?![\w@(-]|\.[a-z])(?::\d{2,5})?(?:[/?]${URL_REST})?`,
  "iy",
);

export function matchUrl(scan: Scan, start: number): number {
  let end = endOf(URL, scan.text, start);
  if (!end) return 0;
  const closers = scan.text.slice(start, end).includes("(") ? ".;:!?']}" : ".;:!?']})";
  while (closers.includes(scan.text.charAt(end - 1))) end--;
  return report(scan, "URL", start, end, LIKELY);
}

const HANDLE = /(?<![\w.@/-])@[a-z_]\w{1,29}(?![\w/(@-]|\.\w|":)/iy;

export function matchHandle(scan: Scan, at: number): void {
  const end = endOf(HANDLE, scan.text, at);
  if (end) report(scan, "USERNAME", at + 1, end, LIKELY);
}
