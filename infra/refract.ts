import { join, resolve } from "node:path";
import { Stage } from "aws-cdk-lib";
import type { Grant, IGrantable } from "aws-cdk-lib/aws-iam";
import { Construct } from "constructs";
import { RefractAccessPoint } from "./access-point.ts";
import { buildInto } from "./build.ts";
import { combined } from "./grants.ts";
import { checkNames, checkProps, notInConfig, type RefractProps } from "./props.ts";

/** Builds and deploys every access point of a `refract.config.ts`. */
export class Refract extends Construct {
  readonly accessPoints: readonly RefractAccessPoint[];

  constructor(scope: Construct, id: string, props: RefractProps = {}) {
    super(scope, id);
    checkProps(props);
    const folder = resolve(Stage.of(this)?.outdir ?? "", ".refract", this.node.addr);
    const manifest = buildInto(folder, props);
    checkNames(props, manifest);
    this.accessPoints = manifest.accessPoints.map(
      (built) => new RefractAccessPoint(this, built, join(folder, built.folder), props),
    );
  }

  accessPoint(name: string): RefractAccessPoint {
    const found = this.accessPoints.find((accessPoint) => accessPoint.name === name);
    if (found) return found;
    const names = this.accessPoints.map((accessPoint) => accessPoint.name);
    throw notInConfig("access point", name, names);
  }

  /** Lets `reader` read through every access point. */
  grantRead(reader: IGrantable): Grant {
    return combined(
      reader,
      this.accessPoints.map((accessPoint) => accessPoint.grantRead(reader)),
    );
  }
}
