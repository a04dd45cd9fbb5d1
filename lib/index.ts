export type { Bytes } from "./bytes/bytes.ts";
export { type Config, defineConfig } from "./config/define-config.ts";
export {
  type GetObjectEvent,
  getObjectEventSchema,
  type HeadObjectEvent,
  headObjectEventSchema,
  type ListObjectsEvent,
  type ListObjectsV2Event,
  listObjectsEventSchema,
  listObjectsV2EventSchema,
  type ObjectLambdaEvent,
  objectLambdaEventSchema,
} from "./hosts/object-lambda/events.ts";
export { type ObjectLambdaHandler, type ObjectLambdaOptions, objectLambda } from "./hosts/object-lambda/handler.ts";
export type { GetObjectResponse } from "./hosts/object-lambda/sender/response.ts";
export { createSender, type Sender, type SenderOptions } from "./hosts/object-lambda/sender/sender.ts";
export { S3Error, type S3ErrorOptions } from "./s3/error.ts";
export { defineTransform } from "./transform/define-transform.ts";
export { pipe } from "./transform/pipe.ts";
export type {
  AnyTransform,
  Caller,
  Context,
  Input,
  Json,
  ObjectHeaders,
  Output,
  RequestInfo,
  Transform,
} from "./transform/transform.ts";
export { type DecompressOptions, decompress } from "./transforms/decompress/decompress.ts";
export { type ForwardHeadersOptions, forwardHeaders } from "./transforms/headers/forward-headers.ts";
export { type LineMapper, type MapLinesOptions, mapLines } from "./transforms/lines/map-lines.ts";
