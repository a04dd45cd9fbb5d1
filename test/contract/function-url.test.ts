import { describeContract } from "./contract.ts";
import { functionUrlHost } from "./function-url-host.ts";
import { describeIsolation } from "./isolation.ts";

describeContract(functionUrlHost);
describeIsolation(functionUrlHost);
