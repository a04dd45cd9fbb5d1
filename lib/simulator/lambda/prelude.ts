/** A response stream of this type starts with its status and headers as JSON, then the delimiter. */
export const PRELUDE_TYPE = "application/vnd.awslambda.http-integration-response";
export const PRELUDE_DELIMITER: Buffer = Buffer.alloc(8);
