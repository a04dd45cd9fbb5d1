// Tells the names that are values: a file called after a person, or an object keyed by e-mail addresses. A scan prints
// `*` in their place.
import type { Classifier } from "./classifier.ts";
import { FieldNode } from "./field-tree.ts";
import { type Group, groupBy, regrouped, withAnyAt } from "./groups.ts";
import { extensionOf, printableName, stemOf } from "./key-patterns.ts";
import { ANY } from "./report.ts";

/** It takes this many names that look like values to treat their siblings as values too. */
const SEVERAL = 3;
/** It takes this many names or objects to judge by how often names repeat. */
const MANY = 8;
/** The months that are given names too. */
const MONTH = /^(?:jan|april|may|june?|august)$/i;
const LIKE_AN_ID = /(?:\d.*){4}|@/s;

function wordsOf(name: string): string[] {
  return name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").match(/\p{L}[\p{L}\p{M}'’]*/gu) ?? [];
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();
}

/** Whether two words in a row read as a person's name. Ordinary words, as in `max_price`, count only with capitals. */
function hasFullName(name: string, classifier: Classifier): boolean {
  const words = wordsOf(name);
  const isOrdinary = (word: string): boolean =>
    word !== capitalised(word) && (MONTH.test(word) || classifier.isOrdinaryWord(word));
  return words.slice(1).some((second, at) => {
    const pair = [words[at] as string, second];
    return !pair.every(isOrdinary) && classifier.classOf(pair.map(capitalised).join(" ")) === "person";
  });
}

function spellsFullName(text: string, classifier: Classifier): boolean {
  return (text.match(/\p{Lu}[\p{L}'’.-]*(?:,? \p{Lu}[\p{L}'’.-]*)+/gu) ?? []).some((run) =>
    hasFullName(run, classifier),
  );
}

/** In lower case, a word that is also an ordinary one does not count. */
function isPartOfName(word: string, classifier: Classifier): boolean {
  return word.length > 2 && !MONTH.test(word) && classifier.classOf(word.toLowerCase()) === "part";
}

/** Whether at least half of a folder's or an object's names are like people's, and no fewer than `least`. */
function areMostlyPeople(names: readonly string[], classifier: Classifier, least: number): boolean {
  const people = names.filter((name) => hasFullName(name, classifier) || isPartOfName(name, classifier));
  return people.length >= least && people.length >= names.length / 2;
}

function hasGivenName(text: string, classifier: Classifier): boolean {
  return wordsOf(text).some((word) => isPartOfName(word, classifier) && classifier.isGivenName(word));
}

/** Whether a folder's name or a file's stem may be a value, by itself. */
async function isValue(text: string, classifier: Classifier): Promise<boolean> {
  return !text.endsWith(`=${ANY}`) && (hasFullName(text, classifier) || (await classifier.typeIn(text)) !== undefined);
}

/** The groups, with `*` for each name in their patterns that may be a value. The first `fixed` names stay. */
export async function withoutValues(given: readonly Group[], fixed: number, classifier: Classifier): Promise<Group[]> {
  let groups = regrouped(given, ({ pattern }) => pattern);
  for (let at = fixed; groups.some(({ pattern }) => at < pattern.length); at++) {
    const parentOf = ({ pattern }: Group): string => pattern.slice(0, at).join("/");
    const isFolder = ({ pattern }: Group): boolean => at < pattern.length - 1;
    const textOf = (group: Group): string => {
      const name = group.pattern[at] as string;
      return isFolder(group) ? name : stemOf(name);
    };
    const values = new Set<Group>();
    const deepEnough = groups.filter(({ pattern }) => at < pattern.length);
    for (const siblings of groupBy(deepEnough, (group) => `${isFolder(group)} ${parentOf(group)}`)) {
      const arePeople = areMostlyPeople([...new Set(siblings.map(textOf))].slice(0, 4 * MANY), classifier, 2);
      for (const group of siblings) {
        const text = textOf(group);
        const isTopFolder = at === fixed && isFolder(group);
        const isNamedAfterPerson = !isTopFolder && hasGivenName(text, classifier);
        if (arePeople || isNamedAfterPerson || (await isValue(text, classifier))) values.add(group);
      }
    }
    if (values.size > 0)
      groups = regrouped(groups, (group) => (values.has(group) ? withAnyAt(group.pattern, at) : group.pattern));
  }
  return groups;
}

/** A key with no value in it. */
export async function printableKey(path: string, classifier: Classifier): Promise<string> {
  const names = path.split("/");
  const shown = names.map(async (given, at) => {
    // An archive is a folder with a file's name.
    const isFolder = at < names.length - 1 && extensionOf(given) === "";
    const name = printableName(given, isFolder);
    const text = isFolder ? name : stemOf(name);
    return hasGivenName(text, classifier) || (await isValue(text, classifier)) ? ANY + name.slice(text.length) : name;
  });
  return (await Promise.all(shown)).join("/");
}

/** Whether the objects are a map: their names hardly come again, or all lead to the same fields. */
function isMap(node: FieldNode, children: readonly FieldNode[]): boolean {
  if (children.length < MANY) return false;
  const once = children.filter(({ uses }) => uses === 1).length;
  const shapes = new Set(children.map((child) => [...child.children.keys()].sort().join()));
  return (node.uses >= SEVERAL && once >= 0.6 * children.length) || (shapes.size === 1 && !shapes.has(""));
}

/** The names below a field that are values, each with its type if that is known. */
async function valueNames(node: FieldNode, classifier: Classifier): Promise<Map<string, string | undefined>> {
  const found = new Map<string, string | undefined>();
  const all = [...node.children].filter(([name, { isPartition }]) => name !== ANY && !isPartition);
  const free = all.filter(([, { isDeclared }]) => !isDeclared);
  for (const [name, { isDeclared }] of all) {
    const type = /[\d@]/.test(name) ? await classifier.typeIn(name) : undefined;
    if (type || (!isDeclared && LIKE_AN_ID.test(name))) found.set(name, type);
  }
  const unknown = all.map(([name]) => name).filter((name) => !found.has(name) && !classifier.statusOf([name]));
  // `max_price` reads as a full name too, so one name alone must be spelt as a person's.
  const spelt = unknown.filter((name) => spellsFullName(name, classifier));
  const isUndeclared = (name: string): boolean => !node.children.get(name)?.isDeclared;
  const people = areMostlyPeople(unknown, classifier, SEVERAL) ? unknown.filter(isUndeclared) : [];
  const areSpeltPeople = spelt.length >= Math.min(SEVERAL, all.length / 2) || spelt.some(isUndeclared);
  for (const name of [...people, ...(areSpeltPeople ? spelt : [])]) found.set(name, "NAME");

  for (const [name, { isDeclared, values }] of all) {
    if (!isDeclared || !(found.has(name) || spelt.includes(name))) continue;
    // A column that is named like its own values shows that the table's first row is no header.
    const first = values.slice(0, MANY);
    const areAlike = await Promise.all(
      first.map(async (value) => (spelt.includes(name) ? spellsFullName(value, classifier) : classifier.typeIn(value))),
    );
    if (areAlike.filter(Boolean).length > first.length / 2)
      return new Map(all.map(([each]) => [each, found.get(each)]));
  }

  const isMostlyValues = found.size >= SEVERAL && found.size >= all.length / 2;
  const freeNodes = free.map(([, child]) => child);
  if (isMostlyValues || node.children.has(ANY) || isMap(node, freeNodes)) {
    // A name that most of the objects have is a field beside the values.
    const isCommon = ({ uses }: FieldNode): boolean => node.uses >= MANY && uses >= node.uses / 2;
    for (const [name, child] of free) if (!found.has(name) && !isCommon(child)) found.set(name, undefined);
  }
  return found;
}

/** Merges the fields whose names are values into one called `*`. Returns the types of those names. */
export async function mergeValueNames(node: FieldNode, classifier: Classifier): Promise<string[]> {
  const names = await valueNames(node, classifier);
  if (names.size === 0) return [];
  const any = node.children.get(ANY) ?? new FieldNode();
  for (const name of names.keys()) {
    any.merge(node.children.get(name) as FieldNode);
    node.children.delete(name);
  }
  node.children.set(ANY, any);
  return [...new Set([...names.values()].flatMap((type) => type ?? []))].sort();
}
