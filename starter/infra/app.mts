import { App, Stack } from "aws-cdk-lib";
import { Refract } from "s3-refract/cdk";

const stack = new Stack(new App(), "RefractStack");

// Makes a function and an Object Lambda access point for each entry of refract.config.ts.
new Refract(stack, "Refract");
