import { createMultibyteEncoder } from "@exodus/bytes/multi-byte.js";
import { createSinglebyteEncoder } from "@exodus/bytes/single-byte.js";
import { denyPii, mapLines, mapText, records, redactPii } from "s3-refract";
import { runTransform } from "s3-refract/testing";
import { describe, expect, test } from "vitest";

const JAPANESE =
  "番号,氏名,住所,email\n1,田中一郎,東京都新宿区西新宿2-8-1,t@corp-mail.org\n2,能登表子,大阪府大阪市中央区の本町,n@corp-mail.org\n";
const CHINESE =
  "编号,姓名,地址,email\n1,张伟,北京市海淀区中关村大街1号,z@corp-mail.org\n2,刘芳,上海市的人民大道200号,l@corp-mail.org\n";
const RUSSIAN =
  "id,Фамилия,Имя,note,email\n1,Кузнецов,Сергей,sent to the store,k@corp-mail.org\n2,Попова,Елена,on the way,p@corp-mail.org\n";
const TEXTS = {
  gbk: CHINESE,
  gb18030: `${CHINESE}3,𠮷,😀,\n`,
  big5: "編號,姓名,地址,email\n1,許功蓋,台北市中正區中山南路一號,h@corp-mail.org\n2,陳大文,台中市大同路的三號,c@corp-mail.org\n",
  shift_jis: JAPANESE,
  "euc-jp": JAPANESE,
  "iso-2022-jp": JAPANESE,
  "euc-kr":
    "번호,이름,주소,email\n1,김민준,서울특별시 중구 세종대로,k@corp-mail.org\n2,이서연,부산광역시 해운대구,l@corp-mail.org\n",
  "windows-1251": RUSSIAN,
  "koi8-r": RUSSIAN,
  "windows-1250":
    "id,imię,miasto,email\n1,Łukasz Wójcik,Łódź,l@corp-mail.org\n2,Małgorzata Żak,Gdańsk,m@corp-mail.org\n",
  "iso-8859-16": "id,nume,email\n1,Ștefan Țurcanu,s@corp-mail.org\n",
};

function encode(text, encoding) {
  const isSingleByte = /^(windows|koi8|iso-8859)/.test(encoding);
  return Buffer.from((isSingleByte ? createSinglebyteEncoder : createMultibyteEncoder)(encoding)(text));
}

const charset = (name) => ({ key: "a.csv", headers: { contentType: `text/csv; Charset="${name}"` } });
const same = (text) => text;
const bodyOf = async (...run) => (await runTransform(...run)).body;

/** What the transform's function is given. */
async function read(bytes, encoding, request) {
  let seen;
  const see = (text) => {
    seen = text;
    return text;
  };
  expect((await bodyOf(mapText(see, { encoding }), bytes, request)).equals(bytes)).toBe(true);
  return seen;
}

const TRANSFORMS = {
  records: (options) => records({ drop: ["email"], ...options }),
  redactPii,
  mapLines: (options) => mapLines((line) => [...line].reverse().join(""), options),
  mapText: (options) => mapText((text) => `${text.length}${text}`, options),
};

describe.each(Object.entries(TEXTS))("%s", (encoding, text) => {
  const bytes = encode(text, encoding);
  const ways = [
    [{ encoding: encoding.toUpperCase() }, charset("iso-8859-7")],
    [{}, charset(encoding)],
  ];

  test("gives what its UTF-8 twin gives, by the option or by the charset", async () => {
    const twin = (transform) => runTransform(transform, text, { key: "a.csv" });
    for (const [options, request] of ways) {
      for (const make of Object.values(TRANSFORMS))
        expect(await bodyOf(make(options), bytes, request)).toEqual(encode((await twin(make({}))).text, encoding));
      for (const to of ["jsonl", "parquet"])
        expect(await bodyOf(records({ to, ...options }), bytes, request)).toEqual((await twin(records({ to }))).body);
      const denial = await twin(denyPii()).catch((error) => error.message);
      await expect(runTransform(denyPii(options), bytes, request)).rejects.toThrow(denial);
    }
  });

  test("a character may straddle a block", async () => {
    for (let length = 65_520; length < 65_537; length++) {
      const padded = "a".repeat(length) + text;
      expect(await read(encode(padded, encoding), undefined, charset(encoding))).toBe(padded);
    }
  });
});

test.each(["gbk", "big5", "shift_jis", "euc-jp", "euc-kr", "windows-1251", "koi8-r"])(
  "undeclared %s is refused, and never passed as binary",
  async (encoding) => {
    const passing = { unreadable: "pass" };
    for (const transform of [records(), redactPii(), denyPii(), mapLines(), redactPii(passing), denyPii(passing)]) {
      await expect(runTransform(transform, encode(TEXTS[encoding], encoding), charset("utf-8"))).rejects.toMatchObject({
        code: "UnexpectedContent",
        message: expect.stringContaining("Set encoding"),
      });
    }
  },
);

test("the refusal suggests an encoding that is likely", async () => {
  await expect(read(encode(CHINESE, "gbk"))).rejects.toThrow('perhaps to "gb18030"');
});

test.each([
  "é",
  "a é b é c",
  "2 × 3 × 4",
  "lui è qui",
  "määrää hääyö",
  "hétérogénéité",
  "Þórður",
  "“ação” – 5 €…",
  "––––––",
])("undeclared Windows-1252 is read: %s", async (text) => {
  for (const times of [1, 40]) {
    const lines = `${text}\n`.repeat(times);
    expect(await read(encode(lines, "windows-1252"))).toBe(lines);
  }
});

test("a BOM overrides the option", async () => {
  for (const kind of ["utf8", "utf16le"]) expect(await read(Buffer.from("\ufeff张伟", kind), "gbk")).toBe("张伟");
});

test("a charset that the bytes contradict, or that is no encoding, is ignored", async () => {
  for (const name of ["iso-8859-1", "gbk", "utf-16", "iso-2022-jp", "binary"])
    expect(await read(Buffer.from("Zoë"), undefined, charset(name))).toBe("Zoë");
  for (const name of ["utf-8", "us-ascii"])
    expect(await read(Buffer.from("Zoë", "latin1"), undefined, charset(name))).toBe("Zoë");
  expect(await read(Buffer.from("Zoë", "utf16le").swap16(), undefined, charset("utf-16"))).toBe("Zoë");
});

test("UTF-16 with no BOM and no zero byte can be declared", async () => {
  expect(await read(Buffer.from("刘芳", "utf16le"), undefined, charset("utf-16le"))).toBe("刘芳");
  expect(await read(Buffer.from("刘芳", "utf16le").swap16(), "utf-16be")).toBe("刘芳");
});

test.each([
  ["shift_jis", "eee0 f040 8790 41"],
  ["big5", "8862 8840 a2cc"],
  ["gbk", "a2e3 81308436 a3a0"],
  ["euc-jp", "8fb0a1"],
])("%s keeps the codes that its standard encoder would not write", async (encoding, hex) => {
  const bytes = Buffer.from(hex.replaceAll(" ", "").repeat(20_000), "hex");
  expect((await bodyOf(mapLines(same, { encoding }), bytes)).equals(bytes)).toBe(true);
});

test("ISO-2022-JP stays valid where a window ends within Japanese", async () => {
  const bytes = encode(`${"あ".repeat(130_000)}\n`, "iso-2022-jp");
  expect((await bodyOf(redactPii({ encoding: "iso-2022-jp", types: ["EMAIL"] }), bytes)).equals(bytes)).toBe(true);
});

test("text that is added to ASCII, or to nothing, is written in the declared encoding", async () => {
  const append = (text) => `${text}Ж`;
  for (const text of ["a", ""])
    expect(await bodyOf(mapText(append), text, charset("cp1251"))).toEqual(encode(`${text}Ж`, "windows-1251"));
  await expect(bodyOf(mapText(append, { encoding: "latin2" }), "a")).rejects.toThrow("iso-8859-2, this object's");
});

test("bytes that are invalid in the declared encoding are refused", async () => {
  for (const length of [3, 65_535])
    await expect(read(Buffer.from(`${"a".repeat(length)}\xd5`, "latin1"), "gbk")).rejects.toThrow("invalid GBK");
  await expect(read(Buffer.from("Zoë", "latin1"), "utf-8")).rejects.toThrow("invalid UTF-8");
});

test.each(Object.entries({ ...TRANSFORMS, denyPii }))("%s checks the label, and caches by it", (_name, make) => {
  expect(() => make({ encoding: "ebcdic" })).toThrow(/encoding.*WHATWG label/);
  expect(make({ encoding: "gbk" }).settings).not.toEqual(make({ encoding: "big5" }).settings);
});

test.each(["iso-8859-8-i", "x-user-defined", "x-mac-cyrillic", "macintosh", "866", "tis-620", "latin5", "koi8-u"])(
  "the label %s is known",
  async (label) => expect(await read(Buffer.from("a\xe0", "latin1"), label)).toMatch(/^a[^\ufffd]$/),
);

describe.each(["utf-16le", "utf-16be"])("%s", (encoding) => {
  const wide = (text) => Buffer.from(text, "utf16le")[encoding === "utf-16be" ? "swap16" : "subarray"]();
  const line = "2026-03-01 10:00:01 receipt sent to kim.ortega@fastmail.com.\r\n";
  const started = "2026-03-01 10:00:00 started\r\n".repeat(5);

  test.each([
    ["after it", [wide(`\ufeff${started}`), line]],
    ["after it, without a BOM", [wide(started), line]],
    ["after its first block", [wide(`\ufeff${started.repeat(500)}`), line]],
    ["before it", [line, wide(started)]],
  ])("is refused with a line of ASCII %s", async (_, parts) => {
    const mixed = Buffer.concat(parts.map((part) => Buffer.from(part)));
    for (const transform of [redactPii(), mapLines(same)])
      await expect(runTransform(transform, mixed, { key: "a.log" })).rejects.toThrow(/mixes UTF-16 with another/);
  });

  test.each([
    JAPANESE,
    CHINESE,
    "你好".repeat(100),
    "あしたはしごとがないのでうちにいたいのですがどうでしたか…".repeat(10),
    `╔${"═".repeat(40)}╦${"═".repeat(40)}╗`,
    "ग्राहकसेवाकेंद्रमेंआपकास्वागतहै".repeat(10),
  ])("is read whole though its bytes look like ASCII: %#", async (text) => {
    const bytes = wide(`\ufeff${text}\n`);
    expect(await bodyOf(mapLines(same), bytes, { key: "a.txt" })).toEqual(bytes);
  });
});
