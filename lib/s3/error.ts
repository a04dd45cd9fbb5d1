const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  AccessDenied: 403,
  InvalidAccessKeyId: 403,
  InvalidObjectState: 403,
  RequestTimeTooSkewed: 403,
  SignatureDoesNotMatch: 403,
  NoSuchAnnotation: 404,
  NoSuchBucket: 404,
  NoSuchKey: 404,
  NoSuchUpload: 404,
  NoSuchVersion: 404,
  MethodNotAllowed: 405,
  MissingContentLength: 411,
  PreconditionFailed: 412,
  InvalidPartNumber: 416,
  InvalidRange: 416,
  InternalError: 500,
  NotImplemented: 501,
  ServiceUnavailable: 503,
  SlowDown: 503,
};

export interface S3ErrorOptions {
  /** The HTTP status. Default: the one S3 gives this code, or 400. */
  status?: number;
  /** For the log only. The caller never sees it. */
  cause?: unknown;
  /** The same source and variant will always fail this way, so the refusal may be cached. */
  permanent?: boolean;
  /** More elements for the `<Error>` XML, on hosts that can send them. */
  details?: Readonly<Record<string, string>>;
  /** Response headers, on hosts that can send them. */
  headers?: Readonly<Record<string, string>>;
}

const BRAND: unique symbol = Symbol.for("s3-refract.S3Error");

/** An error that the caller may see: `new S3Error("AccessDenied", "This report is for managers.")`. */
export class S3Error extends Error {
  override readonly name: string = "S3Error";
  readonly code: string;
  readonly status: number;
  readonly permanent: boolean;
  readonly details: Readonly<Record<string, string>>;
  readonly headers: Readonly<Record<string, string>>;

  constructor(code: string, message: string = code, options: S3ErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.status = options.status ?? STATUS_BY_CODE[code] ?? 400;
    this.permanent = options.permanent ?? false;
    this.details = options.details ?? {};
    this.headers = options.headers ?? {};
    Object.defineProperty(this, BRAND, { value: true });
  }

  // Makes `instanceof S3Error` work across bundles, each of which has its own copy of this class.
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass keeps the usual meaning of instanceof
    if (this !== S3Error) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && BRAND in value;
  }
}

export function noSuchKey(key: string, headers: Record<string, string> = {}): S3Error {
  return new S3Error("NoSuchKey", "The specified key does not exist.", { details: { Key: key }, headers });
}

/**
 * Turns any error into one that the caller may see. Other errors' messages are hidden, as they may quote the object.
 */
export function toS3Error(error: unknown): S3Error {
  if (error instanceof S3Error) return error;
  return new S3Error("InternalError", "We encountered an internal error. The log has the details.", { cause: error });
}

/** Whether the error says of itself that it would come again on every try. */
export function isPermanent(error: unknown): error is S3Error & { permanent: true } {
  return error instanceof S3Error && error.permanent;
}
