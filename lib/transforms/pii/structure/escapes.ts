// What each kind of escape stands for.

export const CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

export const ENTITY = "&(?:amp;){0,3}(#\\d{1,10}|#[xX][\\da-fA-F]{1,8}|[A-Za-z]{2,8});";
const SINGLE_ENTITIES = new RegExp(ENTITY.replace("(?:amp;){0,3}", ""), "g");

const NAMED = new Map(
  "amp& lt< gt> quot\" apos' nbsp\xa0 shy\xad zwnj\u200c zwj\u200d commat@ period. hyphen- dash- ndash– plus+ colon: sol/ lpar( rpar) lowbar_ rsquo’ szligß oslashø OslashØ aeligæ AEligÆ"
    .split(" ")
    .map((entry) => [entry.slice(0, -1), entry.slice(-1)]),
);
const ACCENTS = new Map([
  ["grave", "\u0300"],
  ["acute", "\u0301"],
  ["circ", "\u0302"],
  ["tilde", "\u0303"],
  ["uml", "\u0308"],
  ["ring", "\u030a"],
  ["caron", "\u030c"],
  ["cedil", "\u0327"],
]);

/** `name` is what stands between `&` and `;`. */
export function entityText(name: string): string | undefined {
  if (name[0] === "#") {
    const code = Number(/^#x/i.test(name) ? `0${name.slice(1)}` : name.slice(1));
    return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
  }
  const accent = ACCENTS.get(name.slice(1));
  return NAMED.get(name) ?? (accent && (name.charAt(0) + accent).normalize());
}

export function unescapeXml(text: string): string {
  return text.replace(SINGLE_ENTITIES, (entity, name: string) => entityText(name) ?? entity);
}

export function unescapeJson(text: string): string {
  if (!text.includes("\\")) return text;
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, hex: string | undefined, char: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (CONTROLS[char] ?? char),
  );
}

const INVISIBLE = String.raw`\xad\u200b-\u200f\u2060\ufeff`;
const WIDE_OR_FIXED = String.raw`\xa0\u2007\u2009\u2010\u2011\u202f\uff01-\uff5e`;
/** For a character class: what shows as nothing, or looks like ASCII and is not. */
export const DISGUISES: string = INVISIBLE + WIDE_OR_FIXED;
const IS_INVISIBLE = new RegExp(`^[${INVISIBLE}]$`);
const IS_WIDE_OR_FIXED = new RegExp(`^[${WIDE_OR_FIXED}]$`);

export function undisguised(char: string): string {
  if (char < "\xa0") return char;
  if (IS_INVISIBLE.test(char)) return "";
  return IS_WIDE_OR_FIXED.test(char) ? char.normalize("NFKC").replace("\u2010", "-") : char;
}
