import assert from "node:assert/strict";
import { S3Error } from "../../../lib/s3/error.ts";
import { checkedMembers } from "../../../lib/transforms/archives/members.ts";
import { tarMembers } from "../../../lib/transforms/archives/tar.ts";
import { inChunks } from "../../support/bytes.ts";
import { rawTar } from "../../support/tar.ts";
import { mutate } from "../mutate.ts";
import type { Target } from "../target.ts";

const PAX = { name: "pax", type: "x", content: "15 path=a/../b\n10 size=4\n" };
const TAR = rawTar([PAX, "four", { name: "link", type: "2" }, `${"long/".repeat(30)}name`, "last"]);

const tar: Target = (dice) => {
  const input = mutate(dice, TAR);
  const chunkSize = 1 + dice.below(2000);
  const archive = { body: () => inChunks(input, chunkSize) };
  return {
    input,
    async check() {
      try {
        for (const { name, offset, size } of await checkedMembers(tarMembers(archive), 100)) {
          assert(offset + size <= input.length, "A member lies outside the archive");
          assert.doesNotMatch(name, /(^|\/)\.{0,2}(\/|$)/);
        }
        return true;
      } catch (error) {
        if (error instanceof S3Error && error.permanent) return false;
        throw error;
      }
    },
  };
};

export const ARCHIVES: Record<string, Target> = { tar };
