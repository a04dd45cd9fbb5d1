export type { RefractAccessPoint } from "./access-point.ts";
export type { RefractCloudFront, RefractProps } from "./props.ts";
export { Refract } from "./refract.ts";
