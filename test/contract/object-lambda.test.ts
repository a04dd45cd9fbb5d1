import { describeContract } from "./contract.ts";
import { objectLambdaHost } from "./object-lambda-host.ts";

describeContract(objectLambdaHost);
