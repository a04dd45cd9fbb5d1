// The EventBridge rule behind `warmOnUpload`, for the template and the construct alike.
import { EVENT_VERSION } from "../../hosts/background-events.ts";
import type { Arns } from "./statements.ts";

export interface UploadRule<Text> {
  pattern: Record<string, unknown>;
  inputPaths: Record<string, string>;
  inputTemplate: Text;
}

interface Warmed {
  bucket: string;
  payload: string;
  warmAs: readonly string[];
}

/** The payload travels as base64, since EventBridge would replace any `<name>` in it. */
export function uploadRule<Text>({ bucket, payload, warmAs }: Warmed, arns: Arns<Text>): UploadRule<Text> {
  const fixed = `"payload":"${Buffer.from(payload).toString("base64")}","callers":${JSON.stringify(warmAs)}`;
  return {
    pattern: { source: ["aws.s3"], "detail-type": ["Object Created"], detail: { bucket: { name: [bucket] } } },
    // The whole object is passed as JSON, because a key on its own would go in unescaped.
    inputPaths: { object: "$.detail.object" },
    inputTemplate: arns.join(
      `{"refract":${EVENT_VERSION},"sourceId":"`,
      arns.supportingAccessPoint ?? bucket,
      `","upload":{"object":<object>,${fixed}}}`,
    ),
  };
}
