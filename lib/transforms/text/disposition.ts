export const FILENAME_PARAMETER = /(;\s*filename\*?\s*=\s*)(?:"((?:[^"\\]|\\.)*)"|([^;]*))/gi;

/** A `Content-Disposition` with each of its file names changed. */
export function withFilename(disposition: string | undefined, rename: (name: string) => string): string | undefined {
  return disposition?.replace(
    FILENAME_PARAMETER,
    (_match, prefix: string, quoted: string | undefined, bare: string) =>
      prefix + (quoted === undefined ? rename(bare.trim()) : `"${rename(quoted)}"`),
  );
}
