import { describeIsolation } from "./isolation.ts";
import { objectLambdaHost } from "./object-lambda-host.ts";

describeIsolation(objectLambdaHost);
