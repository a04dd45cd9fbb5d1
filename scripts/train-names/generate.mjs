// Makes labelled sentences from the templates, and variants of the corpora's.
import { english, englishGiven, englishWords, humanNames, locales } from "./sources.mjs";
import { BRANDS, CITIES, CUES, NATIONALITIES } from "./vocabulary.mjs";

let state = 1;
export function random(below) {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * below);
}
export const pick = (list) => list[random(list.length)];
export const chance = (percent) => random(100) < percent;
const capital = (word) => word.charAt(0).toUpperCase() + word.slice(1);

const peopled = locales.filter(({ given, surnames }) => given.length > 0 && surnames.length > 0);
const home = peopled.find(({ code }) => code === "en");
const latin = peopled.filter(({ given }) => /^[A-Z]/.test(given[0]));
const towns = latin.map((locale) => locale.towns).filter((list) => list.length > 0);
const fillers = locales.map(({ filler }) => filler).filter((list) => list.length > 0);
const words = [10, 10, 20, 20, 35, 50].map(englishWords);
const things = [english.food.dish, english.food.ingredient, english.vehicle.model, english.commerce.department].flat();

/** No list is complete, so some words are spliced from two into one that the lexicon lacks. */
function draw(list, unknownPercent) {
  const word = pick(list);
  return chance(unknownPercent)
    ? word.slice(0, 3 + random(2)) +
        pick(list)
          .slice(-3 - random(2))
          .toLowerCase()
    : word;
}

const anyLocale = () => (chance(50) ? home : pick(latin));
const first = (locale = anyLocale()) => capital(draw(chance(10) && locale === home ? englishGiven : locale.given, 10));
const last = (locale = anyLocale()) => capital(draw(chance(35) && locale === home ? humanNames : locale.surnames, 18));
const initial = () => pick("ABCDEFGHJKLMNPRSTVW");

function full(locale = chance(6) ? pick(peopled) : anyLocale()) {
  const [given, family] = [first(locale), last(locale)];
  if (chance(72)) return `${given} ${family}`;
  return pick([
    `${given} ${initial()}. ${family}`,
    `${given} ${initial()}. ${family}`,
    `${given} ${initial()} ${family}`,
    `${initial()}. ${family}`,
    `${given} ${initial()}`,
    `${given} ${first(locale)} ${family}`,
    `${given} ${family}-${last(locale)}`,
    `${given}-${first(locale)} ${family}`,
    `${given} ${pick(["van ", "van der ", "de ", "de la ", "von ", "al-", "bin ", "da ", "Al-", "Van "])}${family}`,
  ]);
}

const word = () => pick(pick(words));
const town = () => (chance(30) ? pick(CITIES) : draw(pick(towns), 20));
const NAMES = {
  first,
  last,
  full,
  person: () => pick([first, first, full, full, last])(),
  any: () => pick([first, full, full, last])(chance(25) ? pick(peopled) : undefined),
};
const OTHERS = {
  word,
  town,
  Word: () => capital(word()),
  city: () => pick(chance(60) ? CITIES : home.towns),
  country: () => pick(chance(70) ? english.location.country : english.location.state),
  street: () =>
    `${pick([town, last, OTHERS.Word])()} ${pick(["Street", "St", "Road", "Avenue", "Ave", "Drive", "Blvd"])}`,
  org: () => `${pick([town, last, OTHERS.Word, OTHERS.brand])()} ${capital(pick(CUES.organisation))}`,
  brand: () => draw(BRANDS, 25),
  thing: () => pick(things),
  nationality: () => pick(NATIONALITIES),
  job: () => `${pick(english.person.job_area)} ${pick(english.person.job_type)}`,
  role: () => pick(CUES.role),
  Role: () => capital(pick(CUES.role)),
  title: () => pick(["Mr.", "Mrs.", "Ms.", "Dr.", "Mr", "Dr", "Miss", capital(pick(CUES.title))]),
  tech: () => pick(CUES.technical),
  Tech: () => capital(pick(CUES.technical)),
  short: () => word().slice(0, 2 + random(3)),
  acronym: () =>
    draw(pick(words), 80)
      .slice(0, 3 + random(4))
      .toUpperCase(),
  foreign: (filler) => (chance(15) ? capital(pick(filler)) : pick(filler)),
  month: () => pick(chance(60) ? english.date.month.wide : english.date.month.abbr),
  day: () => pick(english.date.weekday.wide),
  number: () => String(random(10 ** (1 + random(4)))),
  date: () => `${1 + random(12)}/${1 + random(28)}/${1970 + random(60)}`,
  time: () => `${random(24)}:${10 + random(50)}${pick(["", " AM", " PM", ":00"])}`,
  ip: () => `10.0.${random(256)}.${random(256)}`,
  email: () => `${word()}@${word()}.com`,
};

export function fill(template) {
  const filler = pick(fillers);
  return template
    .replace(/(?<!\\)\(((?:\\\(\)?|[^()])*)\)/g, (_, options) => pick(options.split("|")))
    .replaceAll("\\", "")
    .split(/\{(\w+)\}/)
    .map((text, index) => {
      if (index % 2 === 0) return { text, isName: false };
      return text in NAMES ? { text: NAMES[text](), isName: true } : { text: OTHERS[text](filler), isName: false };
    });
}

/** The same sentence about other people. */
export function recast(sentence) {
  const locale = anyLocale();
  return sentence.map((piece, at) => {
    if (!piece.isName || !/^\p{Lu}\p{Ll}+$/u.test(piece.text)) return piece;
    const isSurname = sentence[at - 2]?.isName || (!sentence[at + 2]?.isName && chance(50));
    return { text: isSurname ? last(locale) : first(locale), isName: true };
  });
}

/** Now and then, the sentence all in lower or upper case. */
export function recase(sentence) {
  const method = chance(12) ? "toLowerCase" : chance(3) ? "toUpperCase" : "toString";
  return sentence.map(({ text, isName }) => ({ text: text[method](), isName }));
}
