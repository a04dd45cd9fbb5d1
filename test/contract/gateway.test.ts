import { describeContract } from "./contract.ts";
import { gatewayHost } from "./gateway-host.ts";
import { describeIsolation } from "./isolation.ts";

describeContract(gatewayHost);
describeIsolation(gatewayHost);
