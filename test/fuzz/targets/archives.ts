import assert from "node:assert/strict";
import { zipSync } from "fflate";
import { inputOfBytes } from "../../../lib/api/input.ts";
import { MemoryShare } from "../../../lib/api/memory.ts";
import { collect } from "../../../lib/bytes/bytes.ts";
import { S3Error } from "../../../lib/s3/error.ts";
import { checkedMembers } from "../../../lib/transforms/archives/members.ts";
import { tarMembers } from "../../../lib/transforms/archives/tar.ts";
import { openZipMember, zipMembers } from "../../../lib/transforms/archives/zip.ts";
import { resolveLimits } from "../../../lib/transforms/decompress/limits.ts";
import { inChunks } from "../../support/bytes.ts";
import { rawTar } from "../../support/tar.ts";
import { mutate } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

const PAX = { name: "pax", type: "x", content: "15 path=a/../b\n10 size=4\n" };
const HARD_LINK = { name: "hard", type: "1", linkTo: "a/b", content: "" };
const TAR = rawTar([PAX, "four", { name: "link", type: "2" }, HARD_LINK, `${"long/".repeat(30)}name`, "last"]);

const FILES = {
  "a/../b.txt": Buffer.from("first ".repeat(20)),
  "c/d.txt": Buffer.from("second"),
  é: Buffer.from("third"),
};
const ZIP = zipSync(FILES, { mtime: 1e12 });
const UNSAFE_NAME = /(^|\/)\.{0,2}(\/|$)/;

/** Nearly every change to a header would stop at its checksum, so those are set again. */
function withChecksums(archive: Buffer) {
  for (let at = 0; at + 512 <= archive.length; at += 512) {
    const header = archive.subarray(at, at + 512);
    if (!header.includes("ustar")) continue;
    const sum = header.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
    header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  }
  return archive;
}

const tar: Target = (dice) => {
  const input = dice.pick([withChecksums, (same: Buffer) => same])(mutate(dice, TAR));
  async function membersIn(chunkSize: number) {
    const members = await attempt(() => checkedMembers(tarMembers({ body: () => inChunks(input, chunkSize) }), 100));
    if (!(members instanceof S3Error)) return members;
    assert(members.permanent, "The refusal is not permanent");
    return undefined;
  }
  return {
    input,
    async check() {
      const members = await membersIn(1 + dice.below(2000));
      assert.deepEqual(members, await membersIn(2 ** 20), "The members depend on the chunking");
      for (const { name, offset, size } of members ?? []) {
        assert(offset + size <= input.length, "A member lies outside the archive");
        assert.doesNotMatch(name, UNSAFE_NAME);
      }
      return members !== undefined;
    },
  };
};

const zipFolder: Target = (dice) => {
  const input = mutate(dice, ZIP);
  const archive = inputOfBytes({ name: "a.zip", bytes: input });
  const limits = resolveLimits({});
  async function readAll() {
    for (const member of await zipMembers(archive, 100, limits, new MemoryShare(new AbortController().signal))) {
      assert.doesNotMatch(member.name, UNSAFE_NAME);
      const content = await collect((await openZipMember(archive, member, limits))());
      assert.equal(content.length, member.size, "Not the size listed");
      assert(content.length === 0 || Object.values(FILES).some((file) => file.equals(content)), "Wrong bytes");
    }
  }
  return { input, check: async () => !((await attempt(readAll)) instanceof S3Error) };
};

export const ARCHIVES: Record<string, Target> = { tar, "ZIP as a folder": zipFolder };
