// What an object's name and headers say about its compression.
import { mediaType } from "../../api/object-headers.ts";
import type { Input, Suffixes } from "../../api/transform.ts";
import { FORMATS, type Format } from "./format.ts";

type Labelled = Pick<Input, "name" | "headers">;

interface Labels {
  suffixes: readonly string[];
  encodings: readonly string[];
  /** Subtypes of `application/`, without any `x-`. */
  subtypes: readonly string[];
}

const LABELS: Record<Format, Labels> = {
  gzip: {
    suffixes: ["gz", "gzip", "tgz", "svgz"],
    encodings: ["gzip"],
    subtypes: ["gzip", "gunzip", "gzip-compressed"],
  },
  zlib: { suffixes: ["zz", "zlib", "deflate"], encodings: ["deflate", "zlib"], subtypes: ["zlib", "deflate"] },
  brotli: { suffixes: ["br", "brotli"], encodings: ["br", "brotli"], subtypes: ["brotli", "br"] },
  zstd: { suffixes: ["zst", "zstd", "tzst"], encodings: ["zstd"], subtypes: ["zstd"] },
  bzip2: { suffixes: ["bz2", "bzip2", "tbz2", "tbz"], encodings: ["bzip2"], subtypes: ["bzip2", "bzip"] },
  snappy: {
    suffixes: ["snappy", "sz", "snz", "hsnappy"],
    encodings: ["snappy", "snappy-framed", "hadoop-snappy"],
    subtypes: ["snappy", "snappy-framed"],
  },
  lz4: { suffixes: ["lz4", "tlz4"], encodings: ["lz4"], subtypes: ["lz4"] },
  xz: { suffixes: ["xz", "txz"], encodings: ["xz"], subtypes: ["xz"] },
  lzma: { suffixes: ["lzma"], encodings: ["lzma"], subtypes: ["lzma"] },
  lzip: { suffixes: ["lz", "tlz"], encodings: ["lzip"], subtypes: ["lzip"] },
  zip: { suffixes: ["zip"], encodings: [], subtypes: ["zip", "zip-compressed"] },
};

const TAR_SUFFIX = /^t(gz|zst|bz2?|lz4?|xz)$/;
const PACKAGE_SUFFIX =
  /^((doc|dot|xls|xlt|ppt|pot|pps|vsd)[xm]|xlsb|xlam|o[dt][tspg]|od[fb]|[jwea]ar|apk|aab|ipa|epub|whl|egg|s?nupkg|vsix|xpi|appx|msix|kmz|npz|pth?|keras|3mf|usdz|o?xps|pages|numbers|key|sketch|cbz|pbix|twbx)$/;
const PACKAGE_TYPE =
  /openxmlformats|opendocument|macroenabled|java-archive|android\.package-archive|google-earth\.kmz|\+zip$/;

function formatWith(kind: keyof Labels, label: string | undefined): Format | undefined {
  return label ? FORMATS.find((format) => LABELS[format][kind].includes(label)) : undefined;
}

/** The last extension, in lower case and without its dot; empty if there is none. */
export function suffixOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot > name.lastIndexOf("/") ? name.slice(dot + 1).toLowerCase() : "";
}

/** The codings in a Content-Encoding that change the stored bytes, the outermost last. */
export function contentCodings(contentEncoding: string | undefined): string[] {
  const codings = (contentEncoding ?? "").split(",").map((coding) => coding.trim().toLowerCase());
  return codings.filter((coding) => coding !== "" && coding !== "identity" && coding !== "aws-chunked");
}

export function formatOfName(name: string): Format | undefined {
  return formatWith("suffixes", suffixOf(name));
}

export function formatOfCoding(coding: string | undefined): Format | undefined {
  return formatWith("encodings", coding?.replace(/^x-/, ""));
}

export function formatOfType(contentType: string | undefined): Format | undefined {
  return formatWith("subtypes", /^application\/(?:x-)?(.*)/.exec(mediaType(contentType))?.[1]);
}

/** The format that the object is said to be in. Content-Encoding comes first, because it names the outermost layer. */
export function claimedFormat({ name, headers }: Labelled): Format | undefined {
  const coding = contentCodings(headers.contentEncoding).at(-1);
  return formatOfCoding(coding) ?? formatOfName(name) ?? formatOfType(headers.contentType);
}

/** Whether a ZIP is labelled as a document or a package, which nobody wants unpacked. */
export function isPackage({ name, headers }: Labelled): boolean {
  return PACKAGE_SUFFIX.test(suffixOf(name)) || PACKAGE_TYPE.test(mediaType(headers.contentType));
}

/** `a.csv.gz` gives `a.csv`, and `a.tgz` gives `a.tar`. */
export function withoutCompressionSuffix(name: string): string {
  if (!formatOfName(name)) return name;
  const suffix = suffixOf(name);
  const stem = name.slice(0, name.lastIndexOf("."));
  if (TAR_SUFFIX.test(suffix)) return `${stem}.tar`;
  return suffix === "svgz" ? `${stem}.svg` : stem || name;
}

/** What `withoutCompressionSuffix` does to the names of these formats. */
export function suffixesOf(formats: readonly Format[]): Suffixes {
  const suffixes = formats.flatMap((format) => LABELS[format].suffixes);
  return Object.fromEntries(suffixes.map((suffix) => [`.${suffix}`, withoutCompressionSuffix(`a.${suffix}`).slice(1)]));
}
