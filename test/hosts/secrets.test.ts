import { rmSync } from "node:fs";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { readSecrets } from "../../lib/hosts/secrets.ts";
import { environmentAccess } from "../../lib/s3/client/own-access.ts";
import { serve } from "../support/http-server.ts";
import { makeFolder } from "../support/project.ts";

const read = (sources, folder = ".") => readSecrets(sources, folder, async () => environmentAccess(process.env));

async function answering(...answers) {
  const calls = [];
  const endpoint = await serve(async (request, response) => {
    calls.push({ ...request.headers, input: await json(request) });
    const [status, body] = answers.shift();
    response.writeHead(status).end(JSON.stringify(body));
  });
  vi.stubEnv("AWS_ENDPOINT_URL", endpoint);
  onTestFinished(() => void vi.unstubAllEnvs());
  return calls;
}

test("a parameter is decrypted, and asked for again when the service throttles", async () => {
  const calls = await answering([400, { __type: "ThrottlingException" }], [200, { Parameter: { Value: "s3cret" } }]);
  expect(await read({ KEY: { ssm: "/app/key" } })).toEqual({ KEY: "s3cret" });
  expect(calls[1]).toMatchObject({
    "x-amz-target": "AmazonSSM.GetParameter",
    input: { Name: "/app/key", WithDecryption: true },
  });
  expect(calls[1].authorization).toContain("/us-east-1/ssm/aws4_request");
});

test("a secret is asked for in its ARN's region, and jsonKey takes one member", async () => {
  const calls = await answering([200, { SecretString: '{"user":"u","password":"s3cret"}' }]);
  const arn = "arn:aws:secretsmanager:eu-west-1:111122223333:secret:db-AbCdEf";
  expect(await read({ KEY: { secretsManager: arn, jsonKey: "password" } })).toEqual({ KEY: "s3cret" });
  expect(calls[0]).toMatchObject({ "x-amz-target": "secretsmanager.GetSecretValue", input: { SecretId: arn } });
  expect(calls[0].authorization).toContain("/eu-west-1/secretsmanager/aws4_request");
});

test.each([
  [[400, { __type: "ResourceNotFoundException" }], "the service answered ResourceNotFoundException"],
  [[200, { SecretBinary: "czNjcmV0" }], "it is empty, or is not text"],
  [[200, { SecretString: "s3cret" }], "it has a jsonKey, but holds no JSON"],
  [[200, { SecretString: '{"other":"s3cret"}' }], 'its JSON has no text under "k"'],
])("a failure names the secret and its cause, and no value: %j", async (answer, cause) => {
  await answering(answer);
  const { message } = await read({ KEY: { secretsManager: "db", jsonKey: "k" } }).catch((error) => error);
  expect(message).toBe(`The secret KEY could not be read from {"secretsManager":"db","jsonKey":"k"}: ${cause}.`);
});

test("a file loses its BOM and last line break, and a variable comes first", async () => {
  const calls = await answering();
  const folder = makeFolder({ "key.txt": "\ufeff s3cret\r\n" });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  vi.stubEnv("OTHER", "given");
  expect(await read({ KEY: { file: "key.txt" }, OTHER: { ssm: "x" } }, folder)).toEqual({
    KEY: " s3cret",
    OTHER: "given",
  });
  expect(calls).toEqual([]);
});
