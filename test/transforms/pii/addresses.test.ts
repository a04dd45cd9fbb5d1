import { describe, expect, test } from "vitest";
import { findAddresses } from "../../../lib/transforms/pii/built-in/addresses/index.ts";
import type { Finding } from "../../../lib/transforms/pii/detector.ts";

/** The text with brackets around what is found. */
function marked(text: string, wanted = true) {
  const findings: Finding[] = [];
  findAddresses(text, () => wanted, findings);
  const covered = new Uint8Array(text.length);
  for (const { start, end } of findings) covered.fill(1, start, end);
  return text
    .split("")
    .map((char, at) => (covered[at] ? `${covered[at - 1] ? "" : "«"}${char}${covered[at + 1] ? "" : "»"}` : char))
    .join("");
}

describe("addresses", () => {
  test.each([
    "Send it to «221B Baker Street, London NW1 6XE» by Friday.",
    "«1600 Pennsylvania Ave NW, Washington, DC 20500-0003, USA». Then call.",
    "«350 5th Avenue, Suite 3300, New York, NY 10118»",
    "«350 W. 42nd St. #12, Portland, OR 97201»",
    "«Flat 2, 14 Orchard Close, Leeds LS6 2AB»",
    "«4/12 Smith St, Fitzroy VIC 3065»",
    "«12-14 May Street»",
    "«742 EVERGREEN TERRACE, SPRINGFIELD, IL 62704»",
    "i'm at «12 elm street, springfield, il 62704» until noon",
    "Wir wohnen in der «Hauptstraße 5, 10115 Berlin, Deutschland».",
    "«Goethestr. 12a, 80336 München»",
    "«Frankfurter Allee 7»",
    "«8, rue de la Paix, 75002 Paris»",
    "«Calle de Alcalá, 45, 3º B, 28014 Madrid»",
    "«Av. Paulista, 1578, São Paulo - SP, 01310-200»",
    "«Via Garibaldi 10, 20121 Milano»",
    "«Keizersgracht 123, 1015 CJ Amsterdam»",
    "«ul. Długa 4/6, 00-238 Warszawa»",
    "«Storgatan 1, 114 44 Stockholm»",
    "«ул. Тверская 7»",
    "«P.O. Box 1234, Austin, TX 78701»",
    "«Postfach 10 20 30»",
    "«PSC 802 Box 74\nAPO AE 09499»",
    "Meet at «the corner of Fifth and Main» tonight.",
    "She lives on «Maple Street» with her son.",
    "She lives at «14 Ballyhooly», near the sea.",
    "> Ann Lee\r\n> «9 Mill Lane\r\n> Apt. 4\r\n> Halifax, NS B3H 2Y9\r\n> Canada»\r\n> Phone: 555 0100",
    "«9 Mill Lane\nOxford»\n\nDear Ann",
    "«9 Mill Lane»\n020 7946 0958",
    "7,«9 Mill Lane»,Active,Gold",
    "7,«9 Mill Lane,Dayton,OH,45402»,Gold",
    '{"note":"«9 Mill Lane»","Next":"Thing"}',
    "Near «EC1A 1BB» or «K1A 0B1» or «CA 94105-1234».",
    "My zip code is «94105», postcode: «sw1a 1aa»",
  ])("finds %j", (expected) => {
    expect(marked(expected.replace(/[«»]/g, ""))).toBe(expected);
  });

  test.each([
    "3 Way handshake",
    "HTTP/1.1 404 Not Found",
    "GET /index.html 200 OK 5120",
    "We flew from Paris, France to Berlin.",
    "Dec 25 02:04:13 host sshd[123]: Accepted key from 10.0.0.1 port 5123",
    "Request ID 12345 failed at Line 42",
    "Connected via Proxy 2 after 3 tries",
    "12,45,78,90210\n13,46,79,10118",
    "It is a 10 minute drive, or 2 miles down the road.",
    "Born on May 9, 1924, in Ohio.",
    "Stocks fell on Wall Street.",
    "in the corner of the room and the hall",
    "The IP address is 10 hops away",
    "Upgrade to Windows 11, Office 2021",
    "for (let i = 0; i < 10; i++) total += 2 * row;",
  ])("leaves %j", (text) => {
    expect(marked(text)).toBe(text);
  });

  test("finds nothing when addresses are not wanted", () => {
    expect(marked("9 Mill Lane", false)).toBe("9 Mill Lane");
  });

  test.each(["1 Aa ", "a", " ", "1", "corner of ", "Apt. 1 ", "\n> "])("reads on after a long run of %j", (unit) => {
    expect(marked(`${unit.repeat(50_000 / unit.length)}; 9 Mill Lane`).slice(-15)).toBe("; «9 Mill Lane»");
  });
});
