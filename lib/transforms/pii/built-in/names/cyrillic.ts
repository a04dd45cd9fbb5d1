// Russian and Ukrainian decline names, and spell foreign ones by their sound. The lexicon holds one form of each.
import { FIELDS, type Lexicon } from "./lexicon.ts";
import { hashOfWord } from "./words.ts";

const CASE_ENDING = /(?:ого|ому|ами|ыми|ой|ом|ем|ей|ым|им|ую|ов|ах|[аяуюеыиі])$/;
const DICTIONARY_ENDINGS = ["", "а", "я", "й", "ь", "ий"];
const LETTERS = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяії";
const SOUNDS = "a b v g d e e j z i y k l m n o p r s t u f h ts ch sh sch  y  e yu ya i i".split(" ");

const ENDING = "(?:а|у|е|ой|ым|ом|ы)?$";
/** Of a surname or a patronymic. */
export const SLAVIC_SUFFIX: RegExp = new RegExp(`..(?:[оеё]в|ин|[ое]вич|[ое]вн|чук)${ENDING}|(?:енко|швили|дзе)$`);
/** Of an adjective, or of a noun for a country or an idea. */
export const IMPERSONAL_SUFFIX: RegExp =
  /(?:[ыи]й|ая|ое|ые|ие|ого|ому|ую|ых|их|ыми|ими|[сцн]кой|ной|ском|и[яию]|ией|ств[оае]|ост[ьи])$/;

export function isCyrillic(code: number): boolean {
  return code >= 0x400 && code < 0x500;
}

function inLatin(word: string): string[] {
  const plain = word.replaceAll("дж", "j").replace(/./g, (letter) => SOUNDS[LETTERS.indexOf(letter)] ?? letter);
  return [plain, plain.replaceAll("ks", "x").replaceAll("k", "c").replaceAll("v", "w")];
}

/** The greater value of each field. */
function mergedTraits(a: number, b: number): number {
  if (a === 0 || b === 0) return a | b;
  return Object.values(FIELDS).reduce(
    (all, [shift, mask]) => all | Math.max(a & (mask << shift), b & (mask << shift)),
    0,
  );
}

/** Only whether it is a name or a place carries over from another script. */
const ACROSS_SCRIPTS = [FIELDS.given, FIELDS.surname, FIELDS.proper].reduce(
  (all, [shift, mask]) => all | (mask << shift),
  0,
);

function stemOf(word: string): string {
  const lower = word.toLowerCase();
  return lower.length > 3 ? lower.replace(CASE_ENDING, "") : lower;
}

/** What the lexicon knows of any form of a word. */
export function declinedTraits(lexicon: Lexicon, word: string): number {
  const lower = word.toLowerCase();
  const stem = stemOf(word);
  const traitsOf = (forms: string[]): number =>
    forms.map((form) => lexicon.get(hashOfWord(form))).reduce(mergedTraits, 0);
  const forms = stem === lower || stem.length < 3 ? [] : DICTIONARY_ENDINGS.map((ending) => stem + ending);
  return traitsOf([lower, ...forms]) || traitsOf([...inLatin(lower), ...inLatin(stem)]) & ACROSS_SCRIPTS;
}
