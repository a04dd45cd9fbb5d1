import { applyTransform } from "../../api/stage.ts";
import type { Context, Input, Output } from "../../api/transform.ts";
import { S3Error } from "../../s3/error.ts";
import { detectFormat } from "./detect.ts";
import type { Limits } from "./limits.ts";

/** Takes off one layer, or gives `input` back. `entry` picks the file if the layer is a ZIP. */
type LayerOpener = (input: Input, entry: string | undefined, limits: Limits) => Promise<Output>;

/** Takes off layers until none is left. `entry` picks from the outermost ZIP. */
export async function openAllLayers(
  openLayer: LayerOpener,
  source: Input,
  entry: string | undefined,
  limits: Limits,
  context: Context<unknown>,
): Promise<Input> {
  let current = source;
  let unusedEntry = entry;
  for (let depth = 0; ; depth++) {
    const format = await detectFormat(current);
    if (!format) return current;
    const ownLimits = depth === 0 ? limits : { ...limits, outermostBytes: await source.measure() };
    const open = (input: Input): Promise<Output> => openLayer(input, unusedEntry, ownLimits);
    const inner = await applyTransform({ name: "decompress", open }, current, context);
    if (inner.body === current.body) return current;
    if (depth === limits.maxLayers) throw tooDeep(limits.maxLayers);
    if (format === "zip") unusedEntry = undefined;
    current = inner;
  }
}

function tooDeep(maxLayers: number): S3Error {
  const message = `This object is compressed more than ${maxLayers} times over, which is the limit.`;
  return new S3Error("EntityTooLarge", message, { permanent: true });
}
