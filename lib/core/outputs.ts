import { type Bytes, slice } from "../bytes/bytes.ts";
import { headerBytesToText } from "../s3/header-text.ts";
import { applyTransform } from "../transform/stage.ts";
import type { AnyTransform, Input } from "../transform/transform.ts";
import { decideVariant } from "../transform/variant.ts";
import { codeFingerprint } from "./fingerprint.ts";
import { outputEtag, outputId } from "./identity.ts";
import type { CoreRequest } from "./request.ts";
import { type PinnedObject, sourceInput } from "./source-input.ts";
import { untouchedView } from "./untouched-view.ts";
import type { View } from "./view.ts";
import type { Work } from "./work.ts";

function changedView(output: Input, etag: string, work: Work): View {
  let counted: number | undefined;
  async function count(): Promise<number> {
    let size = 0;
    for await (const chunk of work.guard(output.body())) size += chunk.length;
    counted = size;
    return size;
  }
  return {
    untouched: false,
    etag,
    headers: output.headers,
    size: output.size,
    checksums: {},
    measure: async () => output.size ?? counted ?? count(),
    part: async () => ({ span: { start: 0, end: output.size ?? counted ?? (await count()) }, count: 1 }),
    async *read(span) {
      if (span && counted === undefined) await count();
      yield* slice(output.body(), span?.start ?? 0, span?.end);
    },
  };
}

/** One transform's outputs. */
export class Outputs {
  readonly transform: AnyTransform;
  readonly #fingerprint: string;

  constructor(transform: AnyTransform) {
    this.transform = transform;
    this.#fingerprint = JSON.stringify([codeFingerprint(), transform.settings]);
  }

  decide({ key, versionId, caller, headers, query, payload }: CoreRequest, { signal }: Work): Promise<unknown> {
    const asText = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, headerBytesToText(value)]));
    return decideVariant(this.transform, { key, versionId, caller, headers: asText, query, payload, signal });
  }

  /** `opened` is the source's whole body, if the read that authorized the caller has it. */
  async view(pinned: PinnedObject, payload: string, variant: unknown, work: Work, opened?: Bytes): Promise<View> {
    const { key, source, object } = pinned;
    const input = sourceInput(pinned, work, opened);
    const output = await applyTransform(this.transform, input, { key, variant, payload, signal: work.signal });
    if (output.body === input.body) return untouchedView(pinned, input, output.headers, work.signal);
    return changedView(
      output,
      outputEtag(outputId(this.#fingerprint, source.id, { key, ...object }, payload, variant)),
      work,
    );
  }
}
