import { GetObjectCommand, ListObjectsV2Command, type S3Client, type S3ServiceException } from "@aws-sdk/client-s3";
import type { Bytes } from "../../bytes/bytes.ts";
import type { Target } from "./target.ts";

export interface Page {
  keys: string[];
  isLast: boolean;
}

/** A page may be short, or even empty, and still have a successor. */
export async function* listPages(s3: S3Client, { bucket, prefix }: Target): AsyncIterable<Page> {
  for (let token: string | undefined; ; ) {
    const page = await s3.send(
      // XML cannot carry every character of a key.
      new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix, ContinuationToken: token, EncodingType: "url" }),
    );
    const keys = (page.Contents ?? []).map(({ Key = "" }) =>
      page.EncodingType === "url" ? decodeURIComponent(Key.replaceAll("+", " ")) : Key,
    );
    yield { keys, isLast: !page.IsTruncated };
    if (!page.IsTruncated) return;
    if (!page.NextContinuationToken || page.NextContinuationToken === token)
      throw new Error("The listing is truncated, but gives no new continuation token.");
    token = page.NextContinuationToken;
  }
}

/** Resolves to the output's size. One byte is enough: to state that size, the function must make the whole output. */
export async function warmObject(s3: S3Client, bucket: string, key: string): Promise<number> {
  const read = async (range?: string): Promise<number> => {
    const { Body, ContentRange } = await s3.send(new GetObjectCommand({ Bucket: bucket, Key: key, Range: range }));
    let received = 0;
    for await (const chunk of Body as Bytes) received += chunk.length;
    return Number(/\/(\d+)$/.exec(ContentRange ?? "")?.[1] ?? received);
  };
  try {
    return await read("bytes=0-0");
  } catch (error) {
    const status = (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
    // Only an empty output has no first byte.
    if (status === 416) return 0;
    // The access point does not allow ranges.
    if (status === 501) return read();
    throw error;
  }
}
