import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const WIRE = ["s3/", "bytes/"];
const HOST = ["core/", "sources/", "caches/", "transform/", ...WIRE];

/** What each folder of lib/ may import besides itself. Folders that are not listed may import anything. */
const MAY_IMPORT = {
  "bytes/": [],
  "s3/": ["bytes/"],
  "transform/": ["bytes/", "s3/error.ts"],
  "transforms/": ["transform/", "bytes/", "s3/error.ts"],
  "core/": ["transform/", ...WIRE],
  "sources/": ["core/", "transform/", ...WIRE],
  "caches/": ["core/", "sources/", ...WIRE],
  "hosts/object-lambda/": ["hosts/shared/", ...HOST],
  "hosts/function-url/": ["hosts/shared/", ...HOST],
  "hosts/shared/": ["caches/", ...HOST],
  "hosts/file/": HOST,
  "simulator/": ["deploy/rights.ts", ...WIRE],
};

function importsIn(folder: string) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  return files.flatMap((file) =>
    [...readFileSync(`${folder}/${file}`, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, target]) => ({
      file: file.replaceAll("\\", "/"),
      target,
    })),
  );
}

test.each(Object.entries(MAY_IMPORT))("lib/%s imports only %j", (folder, allowed) => {
  const imports = importsIn(`lib/${folder}`)
    .filter(({ target }) => target.startsWith("."))
    .map(({ file, target }) => ({ file, target: posix.join(folder, posix.dirname(file), target) }));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ target }) => ![folder, ...allowed].some((prefix) => target.startsWith(prefix)))).toEqual([]);
});

test("the shipped functions import only the public API", () => {
  expect(new Set(importsIn("functions").map(({ target }) => target))).toEqual(new Set(["s3-refract"]));
});
