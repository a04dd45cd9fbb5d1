import type { ListPage, ListQuery } from "../s3/listing.ts";
import type { AnyTransform } from "../transform/transform.ts";
import type { Cache } from "./cache.ts";
import { getObject } from "./get.ts";
import { headObject } from "./head.ts";
import { listObjects } from "./list.ts";
import type { ListOptions } from "./list-entry.ts";
import { Outputs } from "./outputs.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import { Work } from "./work.ts";

export interface CoreOptions extends ListOptions {
  /** Without one, nothing is kept between requests. */
  cache?: Cache | undefined;
  /** Stands for the variables that the function may read. It goes into each output's identity. */
  environmentDigest?: string | undefined;
}

/** Answers GET, HEAD and List as a plain object holding a transform's output would. Failures are thrown. */
export class Core {
  readonly #outputs: Outputs;
  readonly #options: CoreOptions;

  constructor(transform: AnyTransform, options: CoreOptions = {}) {
    this.#outputs = new Outputs(transform, options.cache, options.environmentDigest);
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

  list(request: CoreRequest, query: ListQuery): Promise<ListPage> {
    const work = new Work(request.deadline, request.signal);
    return work.run(() => listObjects(this.#outputs, request, query, work, this.#options));
  }
}
