// Office Open XML: xlsx, docx and pptx. The output is a new ZIP of the parts that are understood.
//
//   package.ts      reads the ZIP, its content types and its relationships
//   parts.ts        says what each part is
//   part-editor.ts  edits a part's XML, with markup.ts to find its values
//   workbook/       reads sheets as tables, and follows what refers to their cells
import { posix } from "node:path";
import { MemoryShare } from "../../../api/memory.ts";
import type { Input } from "../../../api/transform.ts";
import { type Bytes, bytesOf, collect } from "../../../bytes/bytes.ts";
import { withEdits } from "../../model/text-plan.ts";
import type { Editor } from "../editor.ts";
import { countUnpacked } from "../embedded/limits.ts";
import { BLANK_PNG } from "../embedded/pictures.ts";
import { writeZip, type ZipEntry } from "../embedded/write-zip.ts";
import { cannotExamine } from "../refusals.ts";
import { CONTENT_TYPES, checkWhole, Package, type Part, type Relationship } from "./package.ts";
import { PartEditor } from "./part-editor.ts";
import { type Role, rolesOf } from "./parts.ts";
import { WorkbookEditor } from "./workbook/edit-workbook.ts";
import { DECLARATION, type Element, newElement, notOffice, writeXml } from "./xml.ts";

const SCHEMAS = "http://schemas.openxmlformats.org/package/2006";
const BLANK_SVG = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>');
const EMPTY_XML = Buffer.from(`${DECLARATION}<removed/>`);
/** Such as the ZIP of queries that Excel keeps in custom XML. */
const LONG_BASE64 = /[A-Za-z\d+/]{256}/;

/** A part of the output. */
interface Output {
  name: string;
  type: string;
  role: Role;
}

export async function* editOffice(input: Input, editor: Editor): Bytes {
  const memory = new MemoryShare(editor.signal);
  try {
    const file = await Package.open(input, memory, editor.signal);
    if (editor.nesting) countUnpacked(editor.nesting, file.size);
    const roles = rolesOf(file);
    if (roles.get(file.main) === "markup")
      yield* writeZip(entriesOf(file, await chooseParts(roles, editor), editor, memory));
    else if (!/binary/i.test(file.main.type)) throw notOffice("its main part is no workbook, document or presentation");
    else if (editor.passesUnreadable) yield* input.body();
    else throw cannotExamine("it is a binary workbook. Save it as .xlsx");
  } finally {
    memory.shrink(0);
  }
}

/** The parts that the output has. */
async function chooseParts(roles: ReadonlyMap<Part, Role>, editor: Editor): Promise<Map<Part, Output>> {
  const outputs = new Map<Part, Output>();
  const { passesUnreadable } = editor;
  const searched = await editor.replace([...roles.keys()].map(({ name }) => ({ text: name, path: ["part"] })));
  for (const [index, [part, role]] of [...roles].entries()) {
    if (role === "macro" && !passesUnreadable) throw cannotExamine("it has macros or ActiveX controls");
    if (role === "model" && !passesUnreadable) throw cannotExamine("it has a data model");
    if (role === "printer") await searchPrinterSettings(part, editor);
    if (role === "copy" || role === "printer") continue;
    const isBlanked = role === "picture" && !passesUnreadable;
    if (isBlanked) editor.removed("picture");
    const type = isBlanked && part.type !== "image/svg+xml" ? "image/png" : part.type || "application/octet-stream";
    let { name } = part;
    if (isBlanked) name = `${name.split("/", 1)[0]}/media/blank${index}.${type === "image/png" ? "png" : "svg"}`;
    if (searched[index] !== part.name) name = `parts/part${index}${/\.\w{1,5}$/.exec(name)?.[0] ?? ""}`;
    if (role === "unknown" && !passesUnreadable) editor.removed("part");
    else outputs.set(part, { name, type, role });
  }
  return outputs;
}

/** They are left out, but may name a user, which `denyPii` must hear of. */
async function searchPrinterSettings(part: Part, editor: Editor): Promise<void> {
  const bytes = await collect(checkWhole(part).body());
  const texts = `${bytes.toString("utf16le")}\0${bytes.toString("latin1")}`.match(/[ -~]{8}[ -~]*/g) ?? [];
  await editor.search(texts.map((text) => ({ text, path: ["printer"] })));
}

async function* entriesOf(
  file: Package,
  outputs: ReadonlyMap<Part, Output>,
  editor: Editor,
  memory: MemoryShare,
): AsyncIterable<ZipEntry> {
  yield xmlEntry(CONTENT_TYPES, contentTypes([...outputs.values()]));
  const links = await editLinks(
    [file, ...outputs.keys()].flatMap(({ relationships }) => relationships),
    editor,
  );
  yield xmlEntry("_rels/.rels", relationshipsOf(file.relationships, "", outputs, links));
  const markup: Part[] = [];
  for (const [part, { name, role }] of outputs) {
    const listName = posix.join(posix.dirname(name), "_rels", `${posix.basename(name)}.rels`);
    if (part.relationships.length > 0)
      yield xmlEntry(listName, relationshipsOf(part.relationships, name, outputs, links));
    if (role === "markup") markup.push(part);
  }
  const parts = new PartEditor(file, editor, (part) => outputs.has(part));
  const isWorkbook = /spreadsheetml|ms-excel/.test(file.main.type);
  const edited = isWorkbook
    ? (await WorkbookEditor.open(file, parts, memory)).edit(markup)
    : markup.map((part): [Part, Bytes] => [part, parts.edit(part)]);
  for await (const [part, bytes] of edited) yield { name: (outputs.get(part) as Output).name, bytes };
  for (const [part, { name, type, role }] of outputs) {
    if (role === "file") yield { name, bytes: bytesOf(await editEmbedded(part, editor)) };
    else if (role === "markup") continue;
    else if (editor.passesUnreadable) yield { name, bytes: part.body() };
    else yield { name, bytes: bytesOf(type === "image/png" ? BLANK_PNG : BLANK_SVG) };
  }
}

/** One that cannot be examined is left empty, so that what refers to it still finds it. */
async function editEmbedded(part: Part, editor: Editor): Promise<Uint8Array> {
  const bytes = await collect(checkWhole(part).body());
  const isXml = /^(?:application|text)\/xml$/.test(part.type);
  if (isXml && !editor.passesUnreadable && LONG_BASE64.test(bytes.toString("latin1").replaceAll("\0", ""))) {
    editor.removed("part");
    return EMPTY_XML;
  }
  const edited = await editor.editFile({ name: part.name, contentType: part.type, bytes }, isXml ? [] : ["attachment"]);
  return edited?.bytes ?? (isXml ? EMPTY_XML : new Uint8Array(0));
}

/** The new target of each link that leads outside. Word repairs a file in which one is no valid URL. */
async function editLinks(all: readonly Relationship[], editor: Editor): Promise<Map<Relationship, string>> {
  const links = all.filter(({ isExternal }) => isExternal);
  const edits = await editor.search(links.map(({ target }) => ({ text: target, path: ["link"] })));
  const asWord = (text: string): string => text.replace(/[^\w-]/g, "") || "x";
  return new Map(
    links.map((link, index) => [
      link,
      withEdits(link.target, edits[index]?.map((edit) => ({ ...edit, text: asWord(edit.text) })) ?? []),
    ]),
  );
}

function relationshipsOf(
  relationships: readonly Relationship[],
  source: string,
  outputs: ReadonlyMap<Part, Output>,
  links: ReadonlyMap<Relationship, string>,
): Element {
  const list = newElement("Relationships", { xmlns: `${SCHEMAS}/relationships` });
  for (const link of relationships) {
    const name = link.part && outputs.get(link.part)?.name;
    const target = name
      ? posix.relative(`/${posix.dirname(source)}`, `/${name}`).replaceAll(" ", "%20")
      : links.get(link);
    if (target === undefined) continue;
    const isOutside = link.isExternal && !link.target.startsWith("#");
    const attributes = { Id: link.id, Type: link.type, Target: target, ...(isOutside && { TargetMode: "External" }) };
    list.children.push(newElement("Relationship", attributes));
  }
  return list;
}

function contentTypes(outputs: readonly Output[]): Element {
  const types = newElement("Types", { xmlns: `${SCHEMAS}/content-types` });
  types.children = [
    newElement("Default", {
      Extension: "rels",
      ContentType: "application/vnd.openxmlformats-package.relationships+xml",
    }),
    newElement("Default", { Extension: "xml", ContentType: "application/xml" }),
    ...outputs.map(({ name, type }) =>
      newElement("Override", { PartName: `/${name.replaceAll(" ", "%20")}`, ContentType: type }),
    ),
  ];
  return types;
}

function xmlEntry(name: string, root: Element): ZipEntry {
  return { name, bytes: bytesOf(Buffer.from(DECLARATION + writeXml([root]))) };
}
