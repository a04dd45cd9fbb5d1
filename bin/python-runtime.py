"""Runs a Python handler as Lambda's runtime does, over the Lambda Runtime API.

    python-runtime.py serve FILE [HANDLER]
    python-runtime.py check FILE    Finds what would stop FILE from loading, without running it.
"""

import ast
import decimal
import http.client
import importlib
import importlib.util
import json
import logging
import os
import site
import socket
import sys
import time
import traceback

API = "/2018-06-01/runtime/"


class Context:
    def __init__(self, headers):
        self.aws_request_id = headers["Lambda-Runtime-Aws-Request-Id"]
        self.invoked_function_arn = headers["Lambda-Runtime-Invoked-Function-Arn"]
        self.function_name = os.environ["AWS_LAMBDA_FUNCTION_NAME"]
        self.function_version = os.environ["AWS_LAMBDA_FUNCTION_VERSION"]
        self.memory_limit_in_mb = os.environ["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"]
        self.log_group_name = os.environ["AWS_LAMBDA_LOG_GROUP_NAME"]
        self.log_stream_name = os.environ["AWS_LAMBDA_LOG_STREAM_NAME"]
        self.identity = None
        self.client_context = None
        self._deadline_ms = int(headers["Lambda-Runtime-Deadline-Ms"])

    def get_remaining_time_in_millis(self):
        return max(0, self._deadline_ms - int(time.time() * 1000))


def missing_module(name):
    return f"No module named '{name}'. Install the package that has it with: {sys.executable} -m pip install"


def check(file):
    """Prints what the function's process must know of this Python, as it will have another HOME."""
    try:
        with open(file, "rb") as source:
            statements = ast.parse(source.read(), file).body
    except SyntaxError as error:
        sys.exit(f"{file}:{error.lineno}: {error.msg}")
    names = [alias.name for node in statements if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in statements if isinstance(node, ast.ImportFrom) and node.level == 0]
    for package in (name.split(".")[0] for name in names):
        if package not in sys.modules and importlib.util.find_spec(package) is None:
            sys.exit(missing_module(package))
    print(json.dumps({"executable": sys.executable, "userBase": site.getuserbase()}))


def resolve_localhost_subdomains():
    """boto3 puts the route or the bucket before the endpoint's host, and not every system resolves such a name."""
    lookup = socket.getaddrinfo

    def on_loopback(host, *args, **kwargs):
        is_local = isinstance(host, str) and f".{host}".lower().endswith(".localhost")
        return lookup("127.0.0.1" if is_local else host, *args, **kwargs)

    socket.getaddrinfo = on_loopback


def load_handler(file, names):
    module = importlib.import_module(os.path.splitext(os.path.basename(file))[0])
    for name in names:
        if callable(getattr(module, name, None)):
            return getattr(module, name)
    raise LookupError(f"{file} has no function named {' or '.join(names)}. Name it with handler in the config.")


def describe(error):
    is_missing = isinstance(error, ModuleNotFoundError)
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    return json.dumps({
        "errorType": "Runtime.ImportModuleError" if is_missing else type(error).__name__,
        "errorMessage": missing_module(error.name) if is_missing else str(error),
        "stackTrace": traceback.format_list([frame for frame in frames if "importlib" not in frame.filename]),
    })


def to_json(value):
    """Lambda also takes the numbers that DynamoDB gives, and bytes that are text."""
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, bytes):
        return value.decode()
    raise TypeError(f"Runtime.MarshalError: a {type(value).__name__} in the handler's result is not JSON")


def serve(file, *names):
    api = http.client.HTTPConnection(os.environ["AWS_LAMBDA_RUNTIME_API"], timeout=None)

    def post(route, body):
        api.request("POST", API + route, body)
        api.getresponse().read()

    resolve_localhost_subdomains()
    # Handlers count on Lambda's root logger, and only set its level.
    logging.basicConfig(stream=sys.stdout, format="[%(levelname)s] %(message)s")
    try:
        handler = load_handler(file, names or ("lambda_handler", "handler"))
    except Exception as error:
        return post("init/error", describe(error))
    while True:
        api.request("GET", API + "invocation/next")
        invocation = api.getresponse()
        event, context = json.load(invocation), Context(invocation.headers)
        try:
            kind, body = "response", json.dumps(handler(event, context), default=to_json)
        except Exception as error:
            kind, body = "error", describe(error)
        post(f"invocation/{context.aws_request_id}/{kind}", body)


if __name__ == "__main__":
    sys.path[0] = os.path.dirname(sys.argv[2])
    {"check": check, "serve": serve}[sys.argv[1]](*sys.argv[2:])
