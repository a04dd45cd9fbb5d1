import { expect, test } from "vitest";
import { callerOf, parseEvent } from "../../../lib/hosts/function-url/event.ts";

const event = (authorizer) => ({
  version: "2.0",
  rawPath: "/a",
  headers: {},
  requestContext: { http: { method: "GET" }, authorizer },
});

test.each([
  ["arn:aws:iam::111122223333:user/ana", "ana"],
  ["arn:aws-cn:iam::111122223333:user/staff/east/ana", "ana"],
  ["arn:aws:sts::111122223333:assumed-role/readers/admin", "readers"],
  ["arn:aws:sts::111122223333:federated-user/admin", "arn:aws:sts::111122223333:federated-user/admin"],
  ["arn:aws:iam::111122223333:root", "arn:aws:iam::111122223333:root"],
])("%s is the caller %s", (userArn, name) => {
  const iam = { userArn, accountId: "111122223333", accessKey: "KEY", cognitoIdentity: null };
  expect(callerOf(parseEvent(event({ iam })))).toEqual({
    name,
    arn: userArn,
    accountId: "111122223333",
    accessKeyId: "KEY",
  });
});

test("without an authorizer the caller is anonymous", () => {
  expect(callerOf(parseEvent(event(undefined)))).toEqual({ name: "anonymous" });
});

test("another kind of event is refused", () => {
  expect(() => parseEvent({ getObjectContext: {} })).toThrow("something other than a Function URL event");
});
