import type { VNode } from "preact";
import type { AccessPointState } from "../api.ts";
import { Failure } from "./parts/messages.tsx";

export function BuildErrors({ accessPoints }: { accessPoints: AccessPointState[] }): VNode {
  return (
    <div class="build-errors">
      {accessPoints.map(
        ({ name, function: file, build }) =>
          build.status === "failed" && (
            <Failure key={name} problem={{ code: `${name} did not build`, message: `Fix ${file} and save it.` }}>
              <pre>{build.error}</pre>
            </Failure>
          ),
      )}
    </div>
  );
}
