// A handler written without Refract. The `do` query parameter picks what it does.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as sdk from "@aws-sdk/client-s3";

const s3 = new sdk.S3Client();
const COMMANDS = {
  GetObject: sdk.GetObjectCommand,
  PutObject: sdk.PutObjectCommand,
  HeadObject: sdk.HeadObjectCommand,
  ListObjectsV2: sdk.ListObjectsV2Command,
  DeleteObject: sdk.DeleteObjectCommand,
  GetObjectAttributes: sdk.GetObjectAttributesCommand,
  GetObjectAnnotation: sdk.GetObjectAnnotationCommand,
  ListObjectAnnotations: sdk.ListObjectAnnotationsCommand,
  PutObjectAnnotation: sdk.PutObjectAnnotationCommand,
  CopyObject: sdk.CopyObjectCommand,
  GetBucketPolicy: sdk.GetBucketPolicyCommand,
};
const outcome = (call) =>
  call.then(
    () => "ok",
    (error) => error.name,
  );

function rawWrite({ outputRoute, outputToken }, headers) {
  return request(`${process.env.AWS_ENDPOINT_URL}/WriteGetObjectResponse`, {
    method: "POST",
    headers: { "x-amz-request-route": outputRoute, "x-amz-request-token": outputToken, ...headers },
  });
}

async function* endless() {
  for (let sent = 1; ; sent++) {
    writeFileSync(process.env.PROGRESS_FILE, String(sent));
    yield Buffer.alloc(1 << 20);
  }
}

export async function handler(event, context) {
  const query = new URL(event.userRequest.url).searchParams;
  const given = JSON.parse(query.get("with") ?? "{}");
  const get = event.getObjectContext;
  const write = (fields, options) =>
    s3.send(
      new sdk.WriteGetObjectResponseCommand({
        RequestRoute: get.outputRoute,
        RequestToken: get.outputToken,
        ...fields,
      }),
      options,
    );
  const json = (value) => write({ Body: JSON.stringify(value) });
  const half = async (then) => {
    const abort = new AbortController();
    const Body = new Readable({ read() {} });
    Body.push("the first half");
    const sending = outcome(write({ Body, ...given }, { abortSignal: abort.signal }));
    await sleep(150);
    await then(abort, sending);
  };
  const spin = () => {
    console.log(`spinning ${process.pid}`);
    for (;;);
  };
  const behaviours = {
    upper: async () => write({ Body: (await (await fetch(get.inputS3Url)).text()).toUpperCase() }),
    status: async () => json((await fetch(get.inputS3Url)).status),
    describe: () =>
      json({ event, env: process.env, pid: process.pid, context, left: context.getRemainingTimeInMillis() }),
    write: async () => console.log(`write: ${await outcome(write(given))}`),
    twice: async () => {
      await write({ Body: "first" });
      console.log(`second: ${await outcome(write({ Body: "second" }))}`);
    },
    forged: async () => json(await outcome(write({ RequestToken: "forged" }))),
    unsigned: async () => json((await once(rawWrite(get).end(), "response"))[0].statusCode),
    role: async () =>
      json(
        await outcome(
          new sdk.S3Client({ forcePathStyle: given.pathStyle }).send(
            new COMMANDS[given.command]({
              Bucket: given.bucket ?? event.configuration.supportingAccessPointArn,
              Key: given.key ?? "a.txt",
              ...given.input,
            }),
          ),
        ),
      ),
    endless: async () => console.log(`endless ended: ${await outcome(write({ Body: Readable.from(endless()) }))}`),
    return: () => given,
    huge: () => ({ statusCode: 200, listResultXml: "x".repeat(7 << 20) }),
    silent: () => {},
    throw: () => {
      throw new Error("a private detail");
    },
    exit: () => process.exit(3),
    uncaught: () => new Promise(() => setTimeout(() => null.field)),
    hang: () => sleep(100_000),
    spin,
    "half-abort": () => half((abort) => abort.abort()),
    "half-return": () => half(() => {}),
    "half-exit": () => half(() => process.exit(3)),
    "half-spin": () => half(spin),
  };
  return behaviours[query.get("do") ?? "upper"]();
}
