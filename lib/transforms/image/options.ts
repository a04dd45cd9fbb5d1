import * as z from "zod/mini";
import { parseOptions } from "../../api/options.ts";

export const FORMATS = ["jpeg", "png", "webp", "avif", "gif", "tiff"] as const;
const FITS = ["inside", "outside", "cover", "contain", "fill"] as const;
const GRAVITIES = [
  "center",
  "north",
  "northeast",
  "east",
  "southeast",
  "south",
  "southwest",
  "west",
  "northwest",
] as const;
/** The most that WebP can hold. */
const MAX_SIDE = 16_383;

export type ImageFormat = (typeof FORMATS)[number];

export interface Watermark {
  /** A picture's bytes, or its path among the access point's `assets`. */
  image: string | Uint8Array;
  /** Default: `southeast`. */
  gravity?: (typeof GRAVITIES)[number] | undefined;
  /** From 0 to 1. Default: 1. */
  opacity?: number | undefined;
}

/** What a caller may choose, by the query parameter of the same name. */
export interface Choices {
  width?: number | undefined;
  height?: number | undefined;
  format?: ImageFormat | undefined;
}

export interface ImageOptions extends Choices {
  /** How a picture fits both `width` and `height`. Default: `inside`, which keeps its shape and never enlarges. */
  fit?: (typeof FITS)[number] | undefined;
  /** 1 to 100, for JPEG, WebP, AVIF and TIFF. Default: sharp's, which is 80, or 50 for AVIF. */
  quality?: number | undefined;
  watermark?: Watermark | undefined;
  /** The values that callers may ask for with `?width=`, `?height=` and `?format=`. Default: none. */
  allow?: { [Name in keyof Choices]?: readonly NonNullable<Choices[Name]>[] | undefined } | undefined;
  /** Keeps EXIF, and with it where the picture was taken. Default: `false`. */
  keepMetadata?: boolean | undefined;
  /** A picture with more is refused. All frames of an animation count. Default: 100 million. */
  maxPixels?: number | undefined;
  /** A larger file is refused. Default: 128 MiB. */
  maxBytes?: number | undefined;
}

export function checkOptions(options: unknown): ImageOptions {
  const side = z.int().check(z.gte(1), z.lte(MAX_SIDE));
  const format = z.enum(FORMATS);
  const watermark = z.strictObject({
    image: z.union([z.string(), z.instanceof(Uint8Array)], "must be a path or a picture's bytes"),
    gravity: z.optional(z.enum(GRAVITIES)),
    opacity: z.optional(z.number().check(z.gte(0), z.lte(1))),
  });
  const allow = z.strictObject({
    width: z.optional(z.array(side)),
    height: z.optional(z.array(side)),
    format: z.optional(z.array(format)),
  });
  const schema = z.strictObject({
    width: z.optional(side),
    height: z.optional(side),
    format: z.optional(format),
    fit: z.optional(z.enum(FITS)),
    quality: z.optional(z.int().check(z.gte(1), z.lte(100))),
    watermark: z.optional(watermark),
    allow: z.optional(allow),
    keepMetadata: z.optional(z.boolean()),
    maxPixels: z.optional(z.int().check(z.positive())),
    maxBytes: z.optional(z.int().check(z.positive())),
  });
  return parseOptions("image", schema, options);
}
