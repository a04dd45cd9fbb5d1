// Counts, in jieba's dictionary, how likely each word is, and each character as a part of a name.
import { COST_SHIFTS, LONGEST_WORD } from "../../lib/transforms/pii/built-in/names/chinese.ts";
import { keyOf } from "../../lib/transforms/pii/built-in/names/lexicon.ts";
import { hashOfWord } from "../../lib/transforms/pii/built-in/names/words.ts";
import { chineseWords, locales, regionsIn } from "./sources.mjs";

/** Rarer words are left out, to keep the model small. Places stay longer, as they look most like names. */
const FEWEST_USES = { word: 100, place: 5 };
const ONLY_SURNAMES = "李刘劉陈陳杨楊赵趙吴吳郑鄭孙孫徐邓鄧";
/** These follow a name far more often than they end one. */
const GRAMMAR = "和与與及的了是在都也就等说說来來到对對把被给給着著已将將不";
const DOUBLE_SURNAMES = "欧阳 歐陽 司马 司馬 上官 诸葛 諸葛 司徒 皇甫 夏侯 慕容 令狐 尉迟 尉遲".split(" ");

function tally(items) {
  const counts = new Map();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

export function buildChinese() {
  const traits = new Map();
  const set = (kind, counts, fewest, total = [...counts.values()].reduce((a, b) => a + b)) => {
    for (const [text, count] of counts) {
      if (count < fewest) continue;
      const key = keyOf(hashOfWord(text));
      const cost = Math.min(63, Math.max(1, Math.round(-2 * Math.log(count / total))));
      traits.set(key, ((traits.get(key) ?? 0) & ~(63 << COST_SHIFTS[kind])) | (cost << COST_SHIFTS[kind]));
    }
  };
  const inChinese = locales.filter(({ code }) => code.startsWith("zh"));
  const surnames = new Set(inChinese.flatMap((locale) => locale.surnames));
  const bySound = chineseWords.filter(({ word, tag }) => tag === "nrt" && word.length > 2);
  const sounds = tally(bySound.flatMap(({ word }) => [...word]));
  // The dictionary tags many ordinary words of two characters as names.
  const isPerson = ({ word, tag }) =>
    tag.startsWith("nr") &&
    (word.length > 2 || ONLY_SURNAMES.includes(word[0]) || [...word].every((character) => sounds.get(character) >= 10));
  const isKept = (entry) =>
    (entry.word.length === 1 && entry.count >= 20) ||
    (entry.word.length <= LONGEST_WORD &&
      !isPerson(entry) &&
      entry.count >= (entry.tag === "ns" && entry.word.length > 2 ? FEWEST_USES.place : FEWEST_USES.word));
  const uses = chineseWords.reduce((sum, { count }) => sum + count, 0);
  // Most words are listed twice, in simplified and traditional characters.
  set(
    "word",
    new Map(chineseWords.filter(isKept).map(({ word, count }) => [word, Math.max(count, 20)])),
    1,
    uses * 0.7,
  );

  set("word", new Map(["zh-Hans", "zh-Hant"].flatMap(regionsIn).map((region) => [region, 2000])), 1, uses);

  const names = chineseWords
    .filter(({ word, tag }) => tag === "nr" && word.length === 3 && surnames.has(word[0]))
    .map(({ word }) => word);
  const doubles = DOUBLE_SURNAMES.flatMap((surname) => Array(40).fill(surname));
  set("surname", tally([...names.map((name) => name[0]), ...doubles]), 10);
  const modern = inChinese.flatMap(({ given }) => Array(10).fill(given).flat());
  const characters = [...names.map((name) => name.slice(1)), ...modern].flatMap((name) => [...name]);
  set("given", tally(characters.filter((character) => !GRAMMAR.includes(character))), 3);
  set("sound", sounds, 6);

  const keys = Int32Array.from(traits.keys()).sort();
  return { keys, traits: Int32Array.from(keys, (key) => traits.get(key)) };
}
