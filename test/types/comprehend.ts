import { ComprehendClient } from "@aws-sdk/client-comprehend";
import { comprehend } from "../../lib/transforms/pii/comprehend/comprehend.ts";

comprehend({ client: new ComprehendClient({ maxAttempts: 1 }) });
// @ts-expect-error A client's config is not a client.
comprehend({ client: { region: "us-east-1" } });
