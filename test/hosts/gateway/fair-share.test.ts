import { expect, test } from "vitest";
import { FairShare } from "../../../lib/hosts/gateway/front/fair-share.ts";

function takeAll(places, user, accessPoint) {
  let taken = 0;
  while (places.take({ user, accessPoint })) taken++;
  return taken;
}

test("each greedy user gets less than the one before, and places come back", () => {
  const places = new FairShare(256, 1);
  expect(["ann", "bob", "cy"].map((user) => takeAll(places, user, "logs"))).toEqual([192, 48, 12]);
  for (let count = 0; count < 192; count++) places.release({ user: "ann", accessPoint: "logs" });
  expect(takeAll(places, "dee", "logs")).toBe(147);
});

test.each([4, 5, 8, 16, 256, 10_000])("of %i places, one user leaves some in every access point", (limit) => {
  for (const accessPoint of ["logs", "images"]) {
    const places = new FairShare(limit, 2);
    takeAll(places, "ann", "logs");
    takeAll(places, "ann", "images");
    expect(places.take({ user: "bob", accessPoint })).toBe(true);
  }
});

test.each([8, 256])("of %i places, all the users of one access point leave some for another", (limit) => {
  const places = new FairShare(limit, 2);
  for (let user = 0; user < 300; user++) takeAll(places, String(user), "logs");
  expect(places.taken).toBe((limit * 7) / 8);
  expect(places.take({ user: "bob", accessPoint: "images" })).toBe(true);
});
