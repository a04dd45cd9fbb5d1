// Outputs that are made with no reader waiting: for a new upload, or for a request that ran out of time.
import { decide } from "./decide.ts";
import type { OutputJob } from "./output/background.ts";
import type { OutputResolver } from "./output/resolver.ts";
import { type CoreRequest, type ReadRequest, Trace } from "./request.ts";
import type { Scope } from "./scope.ts";
import type { SourceObject } from "./source.ts";

function headSource({ source, key, versionId }: CoreRequest, { signal }: Scope): Promise<SourceObject> {
  return source.head(key, { versionId, signal });
}

async function make(resolver: OutputResolver, request: ReadRequest): Promise<void> {
  const output = await resolver.resolve(request, await headSource(request, request.scope), { isBackground: true });
  await output.warm();
}

export async function warmObject(resolver: OutputResolver, asked: CoreRequest, scope: Scope): Promise<void> {
  await make(resolver, await decide(resolver.transform, asked, scope, () => headSource(asked, scope)));
}

export function finishJob(resolver: OutputResolver, job: OutputJob, asked: CoreRequest, scope: Scope): Promise<void> {
  return make(resolver, { ...asked, ...job, scope, trace: asked.trace ?? new Trace(), inspected: undefined });
}
