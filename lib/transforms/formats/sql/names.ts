// The names of tables and columns, as the dialects quote them.
import { detached } from "../../model/fields.ts";

export const NAME: string = String.raw`(?:"[^"\n]{1,256}"|\x60[^\x60\n]{1,256}\x60|\[[^\]\n]{1,256}\]|'[^'\n]{1,256}'|[\p{L}\d_$#]{1,256})`;
export const GAP: string = String.raw`\s{0,256}`;
export const COMMENT: string = String.raw`--[^\n]{0,2048}(?=\n)|/\*(?:[^*]|\*(?!/)){0,2048}\*/`;
/** Any comments, each with the white space after it. */
export const COMMENTS: string = `(?:(?:${COMMENT})${GAP}){0,4}`;
/** Its group is the name with its schema. */
export const TABLE: string = String.raw`((?:${NAME}\.){0,3}${NAME})${GAP}`;
const COMMENTS_AND_NAMES = new RegExp(`${COMMENT}|(${NAME})`, "gu");

export const unquoted = (name: string): string => detached(/^["`[']/.test(name) ? name.slice(1, -1) : name);

/** The names in a list of columns, or the parts of a table's name. */
export function namesIn(text: string): string[] {
  return Array.from(text.matchAll(COMMENTS_AND_NAMES)).flatMap(([, name]) => (name ? unquoted(name) : []));
}

/** A sticky pattern in which a space stands for any white space. */
export const statement = (source: string): RegExp => new RegExp(source.replaceAll(" ", String.raw`\s{1,256}`), "iuy");
