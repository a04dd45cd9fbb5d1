export const COMPREHEND_PACKAGE = "@aws-sdk/client-comprehend";
export const COMPREHEND_NEED = "iam:comprehend:DetectPiiEntities";
export const MISSING_SDK = `comprehend() needs ${COMPREHEND_PACKAGE}. Run: npm install ${COMPREHEND_PACKAGE}`;

type Sdk = typeof import("@aws-sdk/client-comprehend");

/** Bundlers let a missing package pass only if its import is inside a `try`. */
export async function loadSdk(): Promise<Sdk> {
  try {
    return await import("@aws-sdk/client-comprehend");
  } catch (cause) {
    const hint = "If it is installed, call comprehend() outside any hook, so that the build sees it.";
    throw new Error(`${MISSING_SDK}\n${hint}`, { cause });
  }
}
