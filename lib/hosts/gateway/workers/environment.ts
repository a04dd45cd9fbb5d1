import { withAllCounted } from "../../shared/environment.ts";
import { SETTING_VARIABLES } from "../../shared/settings.ts";

type Variables = Readonly<Record<string, string>>;

const SETTINGS: readonly string[] = Object.values(SETTING_VARIABLES);
/** `AWS_*` is the gateway's own identity, which stands in for a Lambda function's role. */
const INHERITED = /^(AWS_\w+|PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TEMP|TMP|TZ|LANG|LC_\w+|NODE_ENV)$/i;

/** A function's `process.env`. The rest of the gateway's stays out, as it may hold the users' secrets. */
export function threadEnvironment(own: Variables, gateway: NodeJS.ProcessEnv): Record<string, string> {
  const inherited = Object.entries(gateway).filter(([name]) => INHERITED.test(name) || SETTINGS.includes(name));
  return { ...(Object.fromEntries(inherited) as Variables), ...withAllCounted(own) };
}
