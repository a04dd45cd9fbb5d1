import fc from "fast-check";
import { expect, test } from "vitest";
import { logChunks } from "../../../bench/support/logs.ts";
import { findNames } from "../../../lib/transforms/pii/built-in/names/index.ts";
import { namesIn, unmarked } from "./marked.ts";

function find(text: string, wanted = true) {
  const findings = [];
  findNames(text, () => wanted, findings);
  return findings;
}

// Each «name» is to be found, and nothing else.
test.each([
  "Yesterday «Maria Lopez» rang about a refund.",
  "Hi «Priya»,\r\n\r\nThe parcel left today.\r\n\r\nRegards,\r\n«Tom Becker»",
  "Dr. «Okafor» has read «Anna Kowalski»'s notes.",
  "We found «James Chen»’s badge.",
  "The lease was signed by «José Ángel Muñoz» and «Søren Kjærgaard».",
  "The lease was signed by «Jose\u0301 Mun\u0303oz».",
  "A letter from «J. R. Whitfield» reached «Mary-Jane O'Connor» and «Ian McAllister».",
  "Ask «Pieter van der Berg» or «Omar al-Rashid».",
  "my name is «kevin brandt» and i cant log in",
  "i talked to «jessica» about it",
  "PASSENGER: «ROBERT MILLER»",
  "My name is «Иван Петров».",
  "My name is «山田 太郎».",
  "From: «Lena Fischer» <lena.fischer@example.org>",
  "Forwarded by «Karen Doyle»/Sales on Monday",
  "Please invite «Sarah»/«Michael» as well.",
  "«Sarah Miller»@Finance approved it.",
  "Thanks @«Sarah Miller» for the fix.",
  "17,«Amara Okafor»,Lisbon,active",
  "17\t«Amara Okafor»\tLisbon\tActive",
  "| 17 | «Amara Okafor» | Lisbon |",
  "<owner>«Peter Novak»</owner>",
  '{"note":"call «Peter Novak» back","city":"Berlin"}',
  'level=info user="«Ravi Patel»" action=Login',
  "😀 «Emily Watson» joined",
  "«Mark» said that «Will Turner» had left.",
  "Will you mark the bill as paid in May?",
  "We flew from Paris to Austin in April.",
  "Id,First Name,Last Name,Email,City,Country,Order Date,Total",
  '"GET /users/john/profile HTTP/1.1" 200 "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko)"',
  "Jun 14 15:16:01 web sshd[19939]: Failed password for invalid user admin from 10.0.0.4 port 22 ssh2",
  "Jan  5 02:00:01 db systemd[1]: Started Daily Cleanup of Temporary Directories.",
  "ERROR NullPointerException at com.example.Parser.readValue(Parser.java:42)",
  "const max = getUserName(req); if (!max) throw new Error(`Not Found`);",
  "",
])("%j", (marked) => {
  const { text, expected } = unmarked(marked);
  expect(namesIn(text)).toEqual(expected);
});

test("a name that is clear in one place is found in another", () => {
  const vague = "Nothing new on Zorvath.";
  expect(namesIn(vague)).toEqual([]);
  expect(namesIn(`Mr. Daniel Zorvath called. ${vague}`)).toEqual(["Daniel Zorvath", "Zorvath"]);
});

test("in a service's log it finds the people and nothing else", () => {
  const log = Buffer.concat([...logChunks(200_000)]).toString();
  const people = [...log.matchAll(/sent to (.*?) at/g)].map(([, name]) => name);
  expect(people.length).toBeGreaterThan(20);
  expect(namesIn(log)).toEqual(people);
});

test("a long list of names is found whole", () => {
  const text = "Maria Lopez James Chen Peter Novak ".repeat(50).trim();
  expect(namesIn(text).join(" ")).toBe(text);
});

test("nothing is found unless names are wanted", () => {
  expect(find("My name is Maria Lopez.", false)).toEqual([]);
});

test("findings in any text are ordered, in bounds and repeatable", () => {
  const piece = fc.oneof(
    fc.constantFrom("Maria", "Dr.", " ", "'", "-", "\n", "de", "J."),
    fc.string({ unit: "binary" }),
  );
  const property = fc.property(fc.array(piece, { maxLength: 60 }), (pieces) => {
    const text = pieces.join("");
    const findings = find(text);
    expect(find(text)).toEqual(findings);
    findings.forEach(({ start, end, score }, at) => {
      expect(start).toBeGreaterThanOrEqual(findings[at - 1]?.end ?? 0);
      expect(start < end && end <= text.length && score > 0 && score <= 1).toBe(true);
    });
  });
  fc.assert(property, { seed: 1 });
});
