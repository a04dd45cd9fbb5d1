import type { AnyTransform } from "../transform/transform.ts";
import type { Cache } from "./cache.ts";
import { getObject } from "./get.ts";
import { headObject } from "./head.ts";
import { type ListOptions, listObjects } from "./list.ts";
import { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import { Work } from "./work.ts";

export interface CoreOptions extends ListOptions {
  /** Without one, nothing is kept between requests. */
  cache?: Cache | undefined;
}

/** Answers GET, HEAD and List as a plain object holding a transform's output would. Failures are thrown. */
export class Core {
  readonly #outputs: Outputs;
  readonly #options: CoreOptions;

  constructor(transform: AnyTransform, options: CoreOptions = {}) {
    this.#outputs = new Outputs(transform, options.cache);
    this.#options = options;
  }

  /** The body is readable only until `deliver` settles. Then everything is closed, whether it was read or not. */
  async get(request: CoreRequest, deliver: (response: ObjectResponse) => Promise<void>): Promise<void> {
    const work = new Work(request.deadline, request.signal);
    try {
      await deliver(await work.race(getObject(this.#outputs, request, work)));
    } finally {
      await work.finish();
    }
  }

  head(request: CoreRequest): Promise<ObjectResponse> {
    const work = new Work(request.deadline, request.signal);
    return work.run(() => headObject(this.#outputs, request, work));
  }

  /** The `ListBucketResult` document. */
  list(request: CoreRequest): Promise<string> {
    const work = new Work(request.deadline, request.signal);
    return work.run(() => listObjects(this.#outputs, request, work, this.#options));
  }
}
