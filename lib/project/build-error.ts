/** A mistake in the user's config or function. Its message is all that they need to see. */
export class BuildError extends Error {
  override readonly name: string = "BuildError";
}
