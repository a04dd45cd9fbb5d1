import { request } from "node:http";
import { pipeline } from "node:stream";
import { serve } from "../support/http-server.ts";
import { pyarrow } from "./programs.ts";

const ROW_BYTES = 64;
export const ROW_GROUP_BYTES = 4 * 2 ** 20;

/** An uncompressed Parquet file whose one column holds `content`, in rows of equal size. */
export function toParquet(content: Uint8Array) {
  const script = `
data = sys.stdin.buffer.read()
column = pa.Array.from_buffers(pa.binary(${ROW_BYTES}), len(data) // ${ROW_BYTES}, [None, pa.py_buffer(data)])
pq.write_table(pa.table({"row": column}), sys.stdout.buffer, compression="none", use_dictionary=False,
               row_group_size=${ROW_GROUP_BYTES / ROW_BYTES})`;
  return pyarrow(script, [], { input: content });
}

/** Reads row groups of such a file through Arrow's own S3 client. Gives their content, and each GET's answer. */
export async function readRowGroups(endpoint: string, path: string, groups: number[]) {
  const gets: { status?: number; bytes: number }[] = [];
  const proxy = await serve((incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const forwarded = request(endpoint, { method, headers, path: url }, (answer) => {
      if (method === "GET") gets.push({ status: answer.statusCode, bytes: Number(answer.headers["content-length"]) });
      pipeline(answer, outgoing.writeHead(answer.statusCode ?? 502, answer.headers), () => {});
    });
    forwarded.on("error", () => outgoing.destroy()).end();
  });
  const script = `
from pyarrow import fs
s3 = fs.S3FileSystem(endpoint_override=sys.argv[1], region="us-east-1",
                     retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=1))
table = pq.ParquetFile(sys.argv[2], filesystem=s3).read_row_groups([int(group) for group in sys.argv[3:]])
sys.stdout.buffer.write(b"".join(table["row"].to_pylist()))`;
  return { content: await pyarrow(script, [proxy, path, ...groups.map(String)]), gets };
}
