// Trains the name model: node scripts/train-names/main.mjs FOLDER. See docs/development.md.
import { readFileSync, writeFileSync } from "node:fs";
import { Chain, sigmoid } from "../../lib/transforms/pii/built-in/names/chain.ts";
import { FEATURES, Features, WORD_FEATURES } from "../../lib/transforms/pii/built-in/names/features.ts";
import { Lexicon } from "../../lib/transforms/pii/built-in/names/lexicon.ts";
import { encodeModel, WEIGHT_BITS } from "../../lib/transforms/pii/built-in/names/model.ts";
import { Passage } from "../../lib/transforms/pii/built-in/names/passage.ts";
import { buildChinese } from "./chinese.mjs";
import { chance, fill, pick, random, recase, recast } from "./generate.mjs";
import { buildLexicon } from "./lexicon.mjs";
import { readCorpora } from "./sources.mjs";
import { WITH_NAMES, WITHOUT_NAMES } from "./templates.mjs";

const EPOCHS = 5;
const LEARNING_RATE = 0.12;
/** Leaving features out at random keeps the model from leaning on any one. */
const DROPOUT_PERCENT = 15;
const SENTENCES_PER_TEMPLATE = 350;

function shuffle(list) {
  for (let at = list.length - 1; at > 0; at--) {
    const other = random(at + 1);
    [list[at], list[other]] = [list[other], list[at]];
  }
  return list;
}

/** One example for each run of candidate words. */
function examplesOf(sentences, lexicon) {
  const pieces = shuffle(sentences).flatMap((sentence) => {
    const canRunOn = /[.!?]$/.test(sentence.at(-1).text) && chance(50);
    return [...sentence, { text: canRunOn ? " " : pick(["\n", "\n\n"]), isName: false }];
  });
  const marks = pieces.map(({ text, isName }) => (isName ? "1" : "0").repeat(text.length)).join("");
  const passage = new Passage(pieces.map(({ text }) => text).join(""), lexicon);
  const features = new Features();
  return passage.runs().map(({ from, to }) => {
    features.extract(passage, from, to);
    const labels = Array.from(passage.starts.subarray(from, to), (start) => Number(marks[start]));
    return { labels, slots: features.slots.slice(0, labels.length * FEATURES) };
  });
}

/** Maximises the likelihood with AdaGrad. */
function train(examples) {
  const dropped = 2 ** WEIGHT_BITS;
  const weights = new Float32Array(dropped + 1);
  const squares = new Float32Array(dropped + 1).fill(0.5);
  const chain = new Chain();
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    for (const example of shuffle(examples)) {
      const { labels } = example;
      const slots = example.slots.map((slot) => (chance(DROPOUT_PERCENT) ? dropped : slot));
      chain.solve(weights, slots, labels.length);
      labels.forEach((label, at) => {
        const alone = sigmoid(chain.logOdds[at]);
        const linkError =
          at > 0 ? label * labels[at - 1] - alone * sigmoid(chain.forward[at - 1] + chain.links[at]) : 0;
        for (let feature = 0; feature < FEATURES; feature++) {
          const slot = slots[at * FEATURES + feature];
          const error = feature < WORD_FEATURES ? label - alone : linkError;
          squares[slot] += error * error;
          weights[slot] += (LEARNING_RATE * error) / Math.sqrt(squares[slot]);
        }
      });
      weights[dropped] = 0;
    }
  }
  return weights.subarray(0, dropped).map((weight) => weight * (1 - DROPOUT_PERCENT / 100));
}

const [folder] = process.argv.slice(2);
if (!folder) throw new Error("Usage: node scripts/train-names/main.mjs FOLDER_OF_CONLL_FILES");
const corpus = readCorpora(folder);
const { keys, traits } = buildLexicon(corpus);
const recastCorpus = corpus.filter((sentence) => sentence.some(({ isName }) => isName)).map(recast);
const generated = [...WITH_NAMES, ...WITHOUT_NAMES].flatMap((template) =>
  Array.from({ length: SENTENCES_PER_TEMPLATE }, () => fill(template)),
);
const sentences = [...corpus, ...corpus, ...[...recastCorpus, ...generated].map(recase)];
const examples = examplesOf(sentences, new Lexicon(keys, traits));
const model = encodeModel(keys, traits, train(examples));

const chinese = buildChinese();
const chineseModel = encodeModel(chinese.keys, chinese.traits, new Float32Array(0));

const credits = readFileSync(new URL("credits.txt", import.meta.url), "utf8");
writeFileSync(
  new URL("../../lib/transforms/pii/built-in/names/trained.ts", import.meta.url),
  `// Written by scripts/train-names/main.mjs.\n/*! ${credits}*/\nexport const TRAINED_MODEL: string = "${model}";\n` +
    `export const TRAINED_CHINESE: string = "${chineseModel}";\n`,
);
console.log(`${keys.length} words, ${examples.length} examples, ${model.length} + ${chineseModel.length} bytes`);
