// Stands in for the native module of aws-lambda-ric, which needs libcurl compiled. All that it does is post a buffered
// result to the Runtime API. Loading, invoking and streaming remain the client's own code.
const { request } = require("node:http");

function post(kind) {
  return (id, body) =>
    request(
      `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation/${id}/${kind}`,
      { method: "POST" },
      (response) => response.resume(),
    ).end(body);
}

module.exports = { done: post("response"), error: post("error") };
