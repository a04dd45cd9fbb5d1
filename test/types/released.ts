// The released types are in test/fixtures/released. What was written against them must still compile.
import type * as Main from "s3-refract";
import type * as Cdk from "s3-refract/cdk";
import type * as Testing from "s3-refract/testing";
import type * as OldCdk from "../fixtures/released/cdk.js";
import type * as OldMain from "../fixtures/released/main.js";
import type * as OldTesting from "../fixtures/released/testing.js";

type Accepts<Wide, Narrow extends Wide> = Narrow;
/** A transform's variant is its own business. */
type Loosened<Value> = Value extends (...args: infer Args) => OldMain.AnyTransform
  ? (...args: Args) => OldMain.AnyTransform
  : Value;
type Public<Instance> = { [Key in keyof Instance]: Instance[Key] };

export type Values = [
  Accepts<{ [Name in Exclude<keyof typeof OldMain, "S3Error">]: Loosened<(typeof OldMain)[Name]> }, typeof Main>,
  Accepts<new (...args: ConstructorParameters<typeof OldMain.S3Error>) => OldMain.S3Error, typeof Main.S3Error>,
  Accepts<typeof OldTesting, typeof Testing>,
  Accepts<ConstructorParameters<typeof Cdk.Refract>, ConstructorParameters<typeof OldCdk.Refract>>,
  Accepts<keyof Cdk.Refract, keyof OldCdk.Refract>,
  Accepts<Public<OldCdk.RefractAccessPoint>, Cdk.RefractAccessPoint>,
];

/** Whatever a program could write is still taken. */
export type Given = [
  Accepts<Main.AnyTransform, OldMain.AnyTransform>,
  Accepts<Main.Bytes, OldMain.Bytes>,
  Accepts<Main.Caller, OldMain.Caller>,
  Accepts<Main.ComprehendOptions, OldMain.ComprehendOptions>,
  Accepts<Main.CompressOptions, OldMain.CompressOptions>,
  Accepts<Main.Condition, OldMain.Condition>,
  Accepts<Main.Config, OldMain.Config>,
  Accepts<Main.Context, OldMain.Context>,
  Accepts<Main.DataRecord, OldMain.DataRecord>,
  Accepts<Main.DecompressOptions, OldMain.DecompressOptions>,
  Accepts<Main.DenyPiiOptions, OldMain.DenyPiiOptions>,
  Accepts<Main.Detector, OldMain.Detector>,
  Accepts<Main.Finding, OldMain.Finding>,
  Accepts<Main.ForwardHeadersOptions, OldMain.ForwardHeadersOptions>,
  Accepts<Main.FromStreamOptions, OldMain.FromStreamOptions>,
  Accepts<Main.GetObjectEvent, OldMain.GetObjectEvent>,
  Accepts<Main.GetObjectResponse, OldMain.GetObjectResponse>,
  Accepts<Main.HeadObjectEvent, OldMain.HeadObjectEvent>,
  Accepts<Main.Input, OldMain.Input>,
  Accepts<Main.Json, OldMain.Json>,
  Accepts<Main.LineMapper, OldMain.LineMapper>,
  Accepts<Main.ListObjectsEvent, OldMain.ListObjectsEvent>,
  Accepts<Main.ListObjectsV2Event, OldMain.ListObjectsV2Event>,
  Accepts<Main.MapBytesOptions, OldMain.MapBytesOptions>,
  Accepts<Main.MapLinesOptions, OldMain.MapLinesOptions>,
  Accepts<Main.MapTextOptions, OldMain.MapTextOptions>,
  Accepts<Main.ObjectAttributes, OldMain.ObjectAttributes>,
  Accepts<Main.ObjectHeaders, OldMain.ObjectHeaders>,
  Accepts<Main.ObjectLambdaEvent, OldMain.ObjectLambdaEvent>,
  Accepts<Main.ObjectLambdaOptions, OldMain.ObjectLambdaOptions>,
  Accepts<Main.Output, OldMain.Output>,
  Accepts<Main.PayloadSchema<string>, OldMain.PayloadSchema<string>>,
  Accepts<Main.PiiPolicy, OldMain.PiiPolicy>,
  Accepts<Main.PiiType, OldMain.PiiType>,
  Accepts<Main.RecordFormat, OldMain.RecordFormat>,
  Accepts<Main.RecordsOptions, OldMain.RecordsOptions>,
  Accepts<Main.RedactPiiOptions, OldMain.RedactPiiOptions>,
  Accepts<Main.RedactionPolicy, OldMain.RedactionPolicy>,
  Accepts<Main.Replacement, OldMain.Replacement>,
  Accepts<Main.RequestInfo, OldMain.RequestInfo>,
  Accepts<Main.S3ErrorOptions, OldMain.S3ErrorOptions>,
  Accepts<Main.SenderOptions, OldMain.SenderOptions>,
  Accepts<Main.Transform, OldMain.Transform>,
  Accepts<Testing.CheckChunkingOptions, OldTesting.CheckChunkingOptions>,
  Accepts<Testing.RunOptions, OldTesting.RunOptions>,
  Accepts<Testing.StartSimulatorOptions, OldTesting.StartSimulatorOptions>,
  Accepts<Cdk.RefractCloudFront, OldCdk.RefractCloudFront>,
  Accepts<Cdk.RefractProps, OldCdk.RefractProps>,
];

/** Whatever a program could read is still there. */
export type Received = [
  Accepts<OldMain.AnyTransform, Main.AnyTransform>,
  Accepts<OldMain.Bytes, Main.Bytes>,
  Accepts<OldMain.Caller, Main.Caller>,
  Accepts<OldMain.Context, Main.Context>,
  Accepts<OldMain.DataRecord, Main.DataRecord>,
  Accepts<OldMain.DetectContext, Main.DetectContext>,
  Accepts<OldMain.Detector, Main.Detector>,
  Accepts<OldMain.Finding, Main.Finding>,
  Accepts<OldMain.GetObjectEvent, Main.GetObjectEvent>,
  Accepts<OldMain.GetObjectResponse, Main.GetObjectResponse>,
  Accepts<OldMain.HeadObjectEvent, Main.HeadObjectEvent>,
  Accepts<OldMain.Input, Main.Input>,
  Accepts<OldMain.Json, Main.Json>,
  Accepts<OldMain.LineMapper, Main.LineMapper>,
  Accepts<OldMain.ListObjectsEvent, Main.ListObjectsEvent>,
  Accepts<OldMain.ListObjectsV2Event, Main.ListObjectsV2Event>,
  Accepts<OldMain.ObjectAttributes, Main.ObjectAttributes>,
  Accepts<OldMain.ObjectHeaders, Main.ObjectHeaders>,
  Accepts<OldMain.ObjectLambdaEvent, Main.ObjectLambdaEvent>,
  Accepts<OldMain.ObjectLambdaHandler, Main.ObjectLambdaHandler>,
  Accepts<OldMain.Output, Main.Output>,
  Accepts<OldMain.PayloadSchema<string>, Main.PayloadSchema<string>>,
  Accepts<OldMain.PiiMatch, Main.PiiMatch>,
  Accepts<OldMain.RequestInfo, Main.RequestInfo>,
  Accepts<OldMain.Sender, Main.Sender>,
  Accepts<OldMain.Transform, Main.Transform>,
  Accepts<OldTesting.RunResult, Testing.RunResult>,
  Accepts<OldTesting.TestSimulator, Testing.TestSimulator>,
];
