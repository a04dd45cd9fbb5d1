"""Wasabi's extensions, signed by botocore and read back with boto3."""

import hashlib
from urllib.request import Request, urlopen

from botocore.auth import S3SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
from support import ENDPOINT, new_bucket, read, refused, s3

bucket = new_bucket(versioned=True)


def send(method, target, body=b"", **headers):
    request = AWSRequest(method, f"{ENDPOINT}/{bucket}/{target}", headers, body)
    S3SigV4Auth(Credentials("test", "test"), "s3", "us-east-1").add_auth(request)
    return urlopen(Request(request.url, body, dict(request.headers), method=method)).read()


s3.put_object(Bucket=bucket, Key="log", Body=b"one ", ContentType="text/plain")
send("PUT", "log?append", b"two ")
send("PUT", "twice?compose", b"<ComposeRequest>" + b"<Component><Key>log</Key></Component>" * 2 + b"</ComposeRequest>")
assert read(bucket, "twice") == b"one two one two "
head = s3.head_object(Bucket=bucket, Key="twice")
digests = b"".join(hashlib.md5(part).digest() for part in [b"one ", b"two "] * 2)
assert (head["ETag"], head["ContentType"]) == (f'"{hashlib.md5(digests).hexdigest()}-4"', "text/plain")

assert b"<MoveCount>2</MoveCount>" in send("MOVE", "log", Destination="moved")
rules = b"<Status>enabled</Status><RetentionDays>1</RetentionDays>"
send("PUT", "?compliance", b"<BucketComplianceConfiguration>" + rules + b"</BucketComplianceConfiguration>")
versions = s3.list_object_versions(Bucket=bucket)["Versions"]
assert [version["Key"] for version in versions] == ["moved", "moved", "twice"]
with refused("AccessDenied", 403):
    s3.delete_object(Bucket=bucket, Key="moved", VersionId=versions[0]["VersionId"])
with refused("NotImplemented", 501):
    s3.get_object_tagging(Bucket=bucket, Key="moved")
