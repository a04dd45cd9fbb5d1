import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { readFile, rename, stat, unlink, utimes } from "node:fs/promises";
import { CLAIM_LEASE_MS, type Claim } from "../../../core/cache.ts";
import { errorCode } from "../failures.ts";
import { type CacheFolder, ifMissing } from "./folder.ts";

/** A time far ahead means that the clock was set back. */
function hasLapsed(stats: Stats | undefined): stats is Stats {
  return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) > CLAIM_LEASE_MS;
}

function statOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch(ifMissing);
}

/** A claim is a file that holds its holder's token, and was last renewed at its mtime. */
export async function claimOnDisk(folder: CacheFolder, name: string): Promise<Claim | undefined> {
  const path = folder.pathOf(name, "claim");
  const token = randomUUID();

  async function createFirst(at: string): Promise<boolean> {
    let isCreated = false;
    try {
      const file = await folder.create(at);
      isCreated = true;
      await file.writeFile(token).finally(() => file.close());
      return true;
    } catch (error) {
      if (errorCode(error) === "EEXIST") return false;
      // A full disk takes the name and refuses the token. Left behind, the empty file would pass for a live claim.
      if (isCreated) await unlink(at).catch(ifMissing);
      throw error;
    }
  }

  // Deleting a lapsed claim could hit its successor. So rivals race for a second name, and the winner renames that.
  async function takeOver(): Promise<boolean> {
    if (!hasLapsed(await statOf(path))) return false;
    const successor = folder.pathOf(`${name}.successor`, "claim");
    if (!(await createFirst(successor))) {
      if (hasLapsed(await statOf(successor))) await unlink(successor).catch(ifMissing);
      return false;
    }
    const stillLapsed = hasLapsed(await statOf(path));
    await (stillLapsed ? rename(successor, path) : unlink(successor));
    return stillLapsed;
  }

  async function ifStillHeld(change: () => Promise<void>): Promise<void> {
    if ((await readFile(path, "utf8").catch(ifMissing)) === token) await change().catch(ifMissing);
  }

  if (!(await createFirst(path)) && !(await takeOver())) return undefined;
  return {
    renew: () => ifStillHeld(() => utimes(path, new Date(), new Date())),
    release: () => ifStillHeld(() => unlink(path)),
  };
}
