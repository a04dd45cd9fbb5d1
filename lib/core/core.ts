import type { AnyTransform } from "../api/transform.ts";
import type { ListPage, ListQuery } from "../s3/listing.ts";
import type { Cache } from "./cache.ts";
import { getObject, headObject } from "./get.ts";
import { listObjects } from "./list.ts";
import type { ListOptions } from "./list-entry.ts";
import { OutputResolver } from "./output/resolver.ts";
import type { CoreRequest, ObjectResponse } from "./request.ts";
import { Scope } from "./scope.ts";

export interface CoreOptions extends ListOptions {
  /** Without one, nothing is kept between requests. */
  cache?: Cache | undefined;
  /** Stands for the variables that the function may read. It goes into each output's identity. */
  environmentDigest?: string | undefined;
}

/** Answers GET, HEAD and List as a plain object holding a transform's output would. Failures are thrown. */
export class Core {
  readonly #resolver: OutputResolver;
  readonly #options: CoreOptions;

  constructor(transform: AnyTransform, options: CoreOptions = {}) {
    this.#resolver = new OutputResolver(transform, options.cache, options.environmentDigest);
    this.#options = options;
  }

  /** The body is readable only until `deliver` settles. Then everything is closed, whether it was read or not. */
  async get(request: CoreRequest, deliver: (response: ObjectResponse) => Promise<void>): Promise<void> {
    const scope = new Scope(request.deadline, request.signal);
    try {
      await deliver(await scope.race(getObject(this.#resolver, request, scope)));
    } finally {
      await scope.finish();
    }
  }

  head(request: CoreRequest): Promise<ObjectResponse> {
    const scope = new Scope(request.deadline, request.signal);
    return scope.run(() => headObject(this.#resolver, request, scope));
  }

  list(request: CoreRequest, query: ListQuery): Promise<ListPage> {
    const scope = new Scope(request.deadline, request.signal);
    return scope.run(() => listObjects(this.#resolver, request, query, scope, this.#options));
  }
}
