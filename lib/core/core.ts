import { abortable } from "../bytes/abortable.ts";
import type { AnyTransform } from "../transform/transform.ts";
import { getObject } from "./get.ts";
import { headObject } from "./head.ts";
import { listObjects } from "./list.ts";
import { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import { Work } from "./work.ts";

/** Answers GET, HEAD and List as a plain object holding a transform's output would. Failures are thrown. */
export class Core {
  readonly #outputs: Outputs;

  constructor(transform: AnyTransform) {
    this.#outputs = new Outputs(transform);
  }

  /** The body is readable only until `deliver` settles. Then everything is closed, whether it was read or not. */
  async get(request: CoreRequest, deliver: (response: ObjectResponse) => Promise<void>): Promise<void> {
    const work = new Work(request.deadline, request.signal);
    try {
      await deliver(await abortable(getObject(this.#outputs, request, work), work.signal));
    } finally {
      work.end();
    }
  }

  head(request: CoreRequest): Promise<ObjectResponse> {
    const work = new Work(request.deadline, request.signal);
    return work.run(() => headObject(this.#outputs, request, work));
  }

  /** The `ListBucketResult` document. */
  list(request: CoreRequest): Promise<string> {
    const work = new Work(request.deadline, request.signal);
    return work.run(() => listObjects(this.#outputs, request, work));
  }
}
