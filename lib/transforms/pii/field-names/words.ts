// Reads a field's name as people write it: `BIRTH_DT`, `custfirstname`, `SSN__c`, `Nombre del cliente`, `客户姓名`.
import { LANGUAGES } from "../languages/index.ts";

/** The English words into which a run such as `custfirstname` may be split, beside those of the languages. */
const ENGLISH =
  "firstname, lastname, surname, fullname, birthdate, birthday, dateofbirth, zipcode, postalcode, telephone, name, first, last, middle, full, given, family, maiden, birth, date, phone, mobile, cell, home, work, fax, email, address, street, zip, postal, code, line, password, secret, token, key, api, access, auth, private, session, ssn, dob, pwd, tax, national, passport, card, number, id, customer, client, patient, employee, contact, member, student, owner, user, billing, shipping, mailing, product, company, city, country";
const LONGEST_PHRASE = 4;
const LONGEST_COMPOUND = 40;
/** A known ending of this length is no accident, whatever comes before it. */
const TELLING_LENGTH = 7;
const UNSPACED_WORD = /[\u1100-\u11ff\u3040-\u9fff]/;
/** Marks of a form or a system, which say nothing of the value. */
const TRAILING_NOISE =
  /(?: (?:c|pc|required|optional|txt|str|field|raw|plain(?:text)?|value|normali[sz]ed|e 164|plus|[ymd]{6,8}|confirm(?:ation)?|\d{1,2}))+$/;

let english: Map<string, string> | undefined;

/** `lastName`, `LAST_NAME` and `Last name` all give `last name`. */
function fieldWords(name: string): string {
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

function inEnglish(words: string): string | undefined {
  english ??= new Map([
    ...ENGLISH.split(", ").map((word) => [word, word] as const),
    ...LANGUAGES.flatMap(({ fields = {} }) => Object.entries(fields)).flatMap(([meaning, entries]) =>
      entries.split(", ").map((entry) => [fieldWords(entry), meaning] as const),
    ),
  ]);
  return english.get(words);
}

/** Takes known words off the end. What is left must be nothing, unless those words can be no accident. */
function splitCompound(word: string): string {
  if (word.length > LONGEST_COMPOUND || /\d/.test(word)) return word;
  const parts: string[] = [];
  let end = word.length;
  let longest = 0;
  for (let start = 0; start < end; start++) {
    const part = inEnglish(word.slice(start, end));
    if (part === undefined) continue;
    parts.unshift(part);
    longest = Math.max(longest, end - start);
    end = start;
    start = -1;
  }
  // `period` is not made of short words that happen to be known.
  if (end === 0 && longest > 2) return parts.join(" ");
  return longest >= TELLING_LENGTH || UNSPACED_WORD.test(word) ? [word.slice(0, end), ...parts].join(" ").trim() : word;
}

/** The name in English words, with abbreviations spelt out and compounds split. */
export function englishWords(name: string): string {
  const words = fieldWords(name.replace(/(?<=[A-Z]{2})(?=[A-Z][a-z]{2})/g, " ")).split(" ");
  const read: string[] = [];
  while (words.length > 0) {
    let count = Math.min(LONGEST_PHRASE, words.length);
    while (count > 1 && !inEnglish(words.slice(0, count).join(" "))) count--;
    const phrase = words.splice(0, count).join(" ");
    read.push(inEnglish(phrase) ?? splitCompound(phrase));
  }
  return read.join(" ").replace(TRAILING_NOISE, "");
}
