// Gives each of a table's fields a verdict in a policy's words. A field is kept only if nothing speaks against it.
import type { Classified, Classifier } from "./classifier.ts";
import type { FieldNode } from "./field-tree.ts";
import { ANY, type ScannedField } from "./report.ts";
import { mergeValueNames } from "./value-names.ts";

/** A short number, a date, a time or a truth value. */
const PLAIN_VALUE = /^(?:-?\d{1,6}(?:[.,]\d{1,2})?|\d{4}-\d\d-\d\d(?:[T ][\d:.]+(?:Z|[+-][\d:]+)?)?|true|false)$/i;

interface Place {
  names: readonly string[];
  node: FieldNode;
  /** For a field called `*`, the types of the names that it stands for. */
  typesOfNames: readonly string[];
}

async function* placesIn(node: FieldNode, names: readonly string[], classifier: Classifier): AsyncIterable<Place> {
  const types = await mergeValueNames(node, classifier);
  for (const [name, child] of node.children) {
    const path = [...names, name];
    const isField = child.children.size === 0 || child.count > 0 || child.hasBinary || name === ANY;
    if (isField) yield { names: path, node: child, typesOfNames: name === ANY ? types : [] };
    yield* placesIn(child, path, classifier);
  }
}

function verdictOf({ names, node, typesOfNames }: Place, classified: Classified): [verdict: string, reason: string] {
  const { holds, why, found, status } = classified;
  if (names.at(-1) === ANY) {
    const [only, ...others] = typesOfNames;
    return [only && others.length === 0 ? only : "text", "the names here are data themselves"];
  }
  if (holds !== "things" && holds !== "text") return [holds, why];
  if (found.length > 0) return ["text", `some of its values hold ${found.join(", ")}`];
  if (node.hasBinary) return ["text", "it holds bytes that are not text"];
  if (node.children.size > 0) return ["text", "it holds both plain values and objects"];
  if (holds === "things") return ["keep", why];
  const isPlain =
    !status && node.count > 0 && [...node.values, ...node.unusual].every((text) => PLAIN_VALUE.test(text));
  return isPlain ? ["keep", "its values are short numbers, dates or truth values"] : ["text", why];
}

export async function classifyFields(root: FieldNode, classifier: Classifier): Promise<ScannedField[]> {
  const places: Place[] = [];
  for await (const place of placesIn(root, [], classifier)) places.push(place);
  const classified = await classifier.classify(
    places.map(({ names, node }) => ({ names, values: node.values, more: node.unusual })),
  );
  return places.map((place, at) => {
    const { names, node, typesOfNames } = place;
    const own = classified[at] as Classified;
    const [verdict, reason] = verdictOf(place, own);
    const found = [...new Set([...typesOfNames, ...own.found])];
    return { names, verdict, reason, found, isPartition: node.isPartition };
  });
}
