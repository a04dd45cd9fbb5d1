// What a field's name says about its value. The value must look the part too: `"phone": "iPhone"` is no number.
import { DATE_OF_BIRTH } from "./types.ts";

export interface Evidence {
  type: string;
  /** The field may as well name a thing, as `name` may. */
  ambiguous: boolean;
  fits(value: string): boolean;
}

/** No value that a name vouches for is longer, which also bounds the patterns' time. */
const MAX_VALUE_LENGTH = 256;
const PLACEHOLDER = /^(?:null|nil|none|n\/?a|nan|unknown|undefined|true|false|yes|no|[-*?.\s]*|\[[A-Z_]+\])$/i;

const PERSON =
  "customer|client|patient|employee|person|contact|holder|cardholder|owner|author|member|student|guest|passenger|driver|applicant|candidate|recipient|sender|beneficiary|spouse|mother|father|guardian|doctor|physician|manager|buyer";
const THING =
  /\b(?:product|item|compan(?:y|ie)|org|organi[sz]ation|business|brand|host|file|bucket|service|app|event|project|team|plan|category|categorie|city|country|countrie|region|device|os|browser|metric|tag|package|job|step|role|group|store)s?$/;
const NUMBER = "(?: ?(?:number|num|no|nr|id|code))?";

const digits = (least: number, most: number): RegExp => new RegExp(`^\\D{0,4}(?:\\d[^\\d]{0,5}){${least},${most}}$`);
const IDENTIFIER = /^(?=.*\d)[\p{L}\d][\p{L}\d ./*-]{3,40}$/u;
const WORDS = /^\p{L}[\p{L}\p{M} ,.'’()-]*$/u;
const CAPITALISED_NAME = /\p{Lu}[\p{L}\p{M}.'’-]*,?(?: (?:\p{Ll}{1,3} ){0,2}\p{Lu}[\p{L}\p{M}.'’-]*){1,3}/u;
/** In a script without capitals: a few words, or a few characters. */
const CASELESS_NAME =
  /\p{Lo}[\p{Lo}\p{M}ー々]{1,7}|\p{Lo}[\p{Lo}\p{M}ー々]*(?:[ \u3000・·]\p{Lo}[\p{Lo}\p{M}ー々]*){1,3}/u;
const FULL_NAME = new RegExp(`^(?:${CAPITALISED_NAME.source}|${CASELESS_NAME.source})$`, "u");
const ANYTHING = /./s;

/** The first row whose pattern matches the end of the field's words wins. */
const ROWS: readonly (readonly [names: string, type: string, value: RegExp])[] = [
  ["e ?mail(?: ?address)?", "EMAIL", /^\S+(?:@| at ).+$/],
  ["(?:ip(?: ?v ?[46])?|remote)(?: ?addr(?:ess)?)?", "IP_ADDRESS", /^(?:\d{1,3}\.){3}\d{1,3}$/],
  ["mac(?: ?addr(?:ess)?)?", "MAC_ADDRESS", /^(?:[\da-f]{2}[:.-]?){6}$/i],
  ["user ?name|screen ?name|login(?: ?name)?", "USERNAME", /^\S+$/],
  [
    `(?:first|last|middle|given|family|maiden|birth|nick|sur|fore|f|l|${PERSON}) ?names?|vorname|nachname|prenom|nom de famille|apellidos?|cognome|sobrenome|achternaam|voornaam`,
    "NAME",
    WORDS,
  ],
  ["^(?:full|legal|real) ?name", "NAME", WORDS],
  [`${PERSON}|(?:full|display) ?name|^name|(?:created|signed|approved|updated) by`, "NAME", FULL_NAME],
  [
    "dob|d o b|date ?of ?birth|birth ?(?:date|day|year)|born(?: on)?|geburtsdatum|date de naissance|fecha de nacimiento",
    DATE_OF_BIRTH,
    /\d/,
  ],
  [`(?:ssn|ss|social ?security)${NUMBER}`, "SSN", digits(7, 9)],
  ["ssn ?last ?(?:4|four)", "SSN", digits(4, 4)],
  [`(?:itin|tin|tax ?(?:payer ?)?id)${NUMBER}`, "US_INDIVIDUAL_TAX_IDENTIFICATION_NUMBER", digits(8, 12)],
  [`(?:(?:tele|cell ?|mobile ?)?phone|tel|mobile|cell|fax|msisdn|telefon[oe]?)${NUMBER}`, "PHONE", digits(6, 20)],
  ["cv[vc] ?2?|(?:card )?security code", "CREDIT_DEBIT_CVV", digits(3, 4)],
  ["(?:card|cc) ?exp(?:iry|iration|ires)?(?: ?date)?", "CREDIT_DEBIT_EXPIRY", /\d/],
  [`(?:(?:credit ?|debit ?)?card|cc|pan)${NUMBER}`, "CREDIT_DEBIT_NUMBER", digits(12, 19)],
  [`iban${NUMBER}`, "INTERNATIONAL_BANK_ACCOUNT_NUMBER", IDENTIFIER],
  [`(?:swift|bic)${NUMBER}`, "SWIFT_CODE", /^[A-Z]{6}[A-Z\d]{2,5}$/i],
  [`(?:routing|aba|sort code)${NUMBER}`, "BANK_ROUTING", digits(6, 9)],
  [`bank ?(?:account|acct)${NUMBER}|(?:account|acct) ?(?:number|num|no)`, "BANK_ACCOUNT_NUMBER", IDENTIFIER],
  [`passport${NUMBER}`, "PASSPORT_NUMBER", IDENTIFIER],
  [`(?:driv(?:er ?s?|ing) ?licen[cs]e|dl)${NUMBER}|licen[cs]e (?:number|num|no)`, "DRIVER_ID", IDENTIFIER],
  [`(?:licen[cs]e|number) ?plate${NUMBER}|plate (?:number|num|no)`, "LICENSE_PLATE", IDENTIFIER],
  [`vin${NUMBER}`, "VEHICLE_IDENTIFICATION_NUMBER", /^[A-Z\d]{17}$/i],
  [`nhs${NUMBER}`, "UK_NATIONAL_HEALTH_SERVICE_NUMBER", digits(10, 10)],
  [`(?:nino|ni|national insurance)${NUMBER}`, "UK_NATIONAL_INSURANCE_NUMBER", digits(6, 6)],
  [`utr${NUMBER}`, "UK_UNIQUE_TAXPAYER_REFERENCE_NUMBER", digits(10, 10)],
  [`(?:sin|social insurance)${NUMBER}`, "CA_SOCIAL_INSURANCE_NUMBER", /^\d{3}[ -]?\d{3}[ -]?\d{3}$/],
  [`aadhaa?r${NUMBER}`, "IN_AADHAAR", digits(12, 12)],
  ["(?:aws ?)?secret ?access ?key|aws ?secret(?: ?key)?", "AWS_SECRET_KEY", /^\S{16,}$/],
  [
    "pass ?(?:word|wd|phrase|code)(?: hash)?|passwort|secret(?: key)?|api ?key|(?:access|auth|refresh|session) ?token",
    "PASSWORD",
    ANYTHING,
  ],
  ["pwd", "PASSWORD", /^[^/]/],
  [`pin${NUMBER}`, "PIN", digits(4, 8)],
  ["zip(?: ?code)?|post(?:al)? ?code|plz|code postal", "ADDRESS", /^(?=.*\d)[A-Z\d][A-Z\d -]{2,9}$/i],
  ["street(?: ?(?:address|name))?|addr(?:ess)? ?line|stra(?:ss|ß)e", "ADDRESS", /\p{L}/u],
  ["add?r(?:ess?e?)?|direccion|indirizzo", "ADDRESS", /^(?=.*\p{L}{2})\S+\s+\S/su],
  ["age", "AGE", /^1?\d?\d$/],
];

let table: readonly (readonly [names: RegExp, evidence: Evidence])[] | undefined;
/** Turns most names away with one test. */
let anyRow: RegExp | undefined;

function ending(names: string): RegExp {
  return new RegExp(`(?:^| )(?:${names})(?:e?s)?(?: \\d{1,2})?$`);
}

/** `lastName`, `LAST_NAME` and `Last name` all give `last name`. */
export function fieldWords(name: string): string {
  if (/^[a-z]*$/.test(name)) return name;
  if (/^[ -~]*$/.test(name))
    return (
      name
        .match(/[A-Z]+[a-z]*|[a-z]+|\d+(?:[A-Z]+[a-z]*|[a-z]+)?/g)
        ?.join(" ")
        .toLowerCase() ?? ""
    );
  const spaced = name.replace(/(\p{Ll})(\p{Lu})|(\p{L})(\d)/gu, "$1$3 $2$4").normalize("NFKD");
  return spaced
    .replace(/\p{M}/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .toLowerCase();
}

export function evidenceOf(path: readonly string[]): Evidence | undefined {
  table ??= ROWS.map(([names, type, pattern]) => [
    ending(names),
    {
      type,
      ambiguous: pattern === FULL_NAME,
      fits: (value) => value.length <= MAX_VALUE_LENGTH && !PLACEHOLDER.test(value) && pattern.test(value),
    },
  ]);
  anyRow ??= ending(ROWS.map(([names]) => names).join("|"));
  const [field = "", parent = ""] = path
    .slice(-2)
    .reverse()
    .map((name) => fieldWords(name.slice(-MAX_VALUE_LENGTH)));
  if (/^(?:full |display )?name$/.test(field) && THING.test(parent)) return undefined;
  for (const words of readings(field, parent)) {
    const row = anyRow.test(words) && table.find(([names]) => names.test(words));
    if (row) return row[1];
  }
  return undefined;
}

/** Some names say little alone, as in `"name": {"first": …}` and `"phone": {"number": …}`. */
function readings(field: string, parent: string): string[] {
  if (/^(?:first|last|middle|given|family)$/.test(field)) return [`${field} ${parent}`];
  if (field === "name") return [`${parent.replace(/s$/, "")} name`, field];
  return /^(?:number|value|home|work|line \d)$/.test(field) ? [`${parent} ${field}`, parent] : [field];
}
