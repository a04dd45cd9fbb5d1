// Works on the text of valid JSON, so that numbers never pass through a float.
import type { Fields } from "./source.ts";

/** The position after the string that opens at `start`. */
function stringEnd(json: string, start: number): number {
  for (let at = json.indexOf('"', start + 1); ; at = json.indexOf('"', at + 1)) {
    let run = at;
    while (json[run - 1] === "\\") run--;
    if ((at - run) % 2 === 0) return at + 1;
  }
}

function replaceOutsideStrings(json: string, pattern: RegExp, replacement: string): string {
  let result = "";
  let at = 0;
  for (let quote = json.indexOf('"'); quote >= 0; quote = json.indexOf('"', at)) {
    const end = stringEnd(json, quote);
    result += json.slice(at, quote).replace(pattern, replacement) + json.slice(quote, end);
    at = end;
  }
  return result + json.slice(at).replace(pattern, replacement);
}

export function compact(json: string): string {
  return replaceOutsideStrings(json, /\s+/g, "");
}

export function onOneLine(json: string): string {
  return /[\r\n]/.test(json) ? compact(json) : json;
}

/** The same value, with each number as the string of its digits. */
export function parseDigits(json: string): unknown {
  return JSON.parse(replaceOutsideStrings(json, /-?\d[\d.eE+-]*/g, '"$&"'));
}

export function unquote(json: string): string {
  return json.includes("\\") ? JSON.parse(json) : json.slice(1, -1);
}

/** An object's members in their order. Of a repeated name the last counts, as it does for `where`. */
export function membersOf(json: string): Fields {
  const members = new Map<string, string>();
  for (let at = json.indexOf('"'); at >= 0; at = json.indexOf('"', at)) {
    const nameEnd = stringEnd(json, at);
    const name = unquote(json.slice(at, nameEnd));
    const start = json.indexOf(":", nameEnd) + 1;
    at = valueEnd(json, start);
    members.set(name, onOneLine(json.slice(start, at).trim()));
  }
  return [...members];
}

/** An array's values in their order. */
export function elementsOf(json: string): string[] {
  const elements: string[] = [];
  for (let at = 0; json[at] !== "]"; ) {
    const start = at + 1;
    at = valueEnd(json, start);
    elements.push(json.slice(start, at).trim());
  }
  return elements.filter((element) => element !== "");
}

function valueEnd(json: string, start: number): number {
  for (let at = start, depth = 0; ; at++) {
    const char = json[at];
    if (char === '"') at = stringEnd(json, at) - 1;
    else if (char === "{" || char === "[") depth++;
    else if (depth === 0 && (char === "," || char === "}" || char === "]")) return at;
    else if (char === "}" || char === "]") depth--;
  }
}

export function objectText(fields: Fields): string {
  return `{${fields.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(",")}}`;
}
