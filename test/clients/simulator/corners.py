"""Places where two features meet."""

import base64
import hashlib
import random
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone
from urllib.request import Request, urlopen

from botocore.exceptions import ClientError
from support import client, new_bucket, read, refused, s3

bucket = new_bucket(versioned=True)


def upload(target, bodies, each_part={}, **options):
    started = {**target, "UploadId": s3.create_multipart_upload(**target, **each_part, **options)["UploadId"]}
    parts = []
    for number, body in enumerate(bodies, 1):
        sent = s3.upload_part(**started, **each_part, PartNumber=number, Body=body)
        parts.append({"PartNumber": number, "ETag": sent["ETag"], "ChecksumCRC32": sent["ChecksumCRC32"]})
    return s3.complete_multipart_upload(**started, **each_part, MultipartUpload={"Parts": parts})


def crc32(body):
    return base64.b64encode(zlib.crc32(body).to_bytes(4, "big")).decode()


def pages(operation, field, of=s3, **options):
    paged = of.get_paginator(operation).paginate(**options, PaginationConfig={"PageSize": 1})
    return [item for page in paged for item in page.get(field, [])]


# SSE-C, in parts that end inside a cipher block.
secret = {"SSECustomerAlgorithm": "AES256", "SSECustomerKey": "k" * 32}
bodies = [random.Random(1).randbytes(5 * 2**20 + 7), b"the last part, of odd length."]
whole, edge = b"".join(bodies), len(bodies[0])
for kind in ["COMPOSITE", "FULL_OBJECT"]:
    upload({"Bucket": bucket, "Key": "sealed"}, bodies, secret, ChecksumAlgorithm="CRC32", ChecksumType=kind)
    assert read(bucket, "sealed", **secret) == whole
    assert read(bucket, "sealed", Range=f"bytes={edge - 21}-{edge + 18}", **secret) == whole[edge - 21 : edge + 19]
    for one_part in [{"PartNumber": 2}, {"Range": f"bytes={edge}-"}]:
        got = s3.get_object(Bucket=bucket, Key="sealed", ChecksumMode="ENABLED", **one_part, **secret)
        assert (got["Body"].read(), got["ChecksumCRC32"]) == (bodies[1], crc32(bodies[1]))
source = {"CopySource": f"{bucket}/sealed", **{f"CopySource{name}": value for name, value in secret.items()}}
s3.copy_object(Bucket=bucket, Key="opened", ServerSideEncryption="aws:kms:dsse", **source)
opened = s3.get_object(Bucket=bucket, Key="opened")
assert (opened["Body"].read(), opened["ServerSideEncryption"]) == (whole, "aws:kms:dsse")
assert (opened["ChecksumCRC32"], ":111122223333:" in opened["SSEKMSKeyId"]) == (crc32(whole), True)

other = {**secret, "SSECustomerKey": "o" * 32}
target = {"Bucket": bucket, "Key": "resealed"}
started = {**target, "UploadId": s3.create_multipart_upload(**target, **other)["UploadId"]}
with refused("InvalidRequest", 400):
    s3.upload_part(**started, **secret, PartNumber=1, Body=b"x")
copied = s3.upload_part_copy(**started, **other, **source, PartNumber=1, CopySourceRange=f"bytes={edge - 3}-{edge + 3}")
[pending] = s3.list_multipart_uploads(Bucket=bucket)["Uploads"]
time.sleep(1)
s3.complete_multipart_upload(
    **started, MultipartUpload={"Parts": [{"PartNumber": 1, "ETag": copied["CopyPartResult"]["ETag"]}]}
)
resealed = s3.get_object(**target, **other)
assert resealed["Body"].read() == whole[edge - 3 : edge + 4]
assert resealed["LastModified"] == pending["Initiated"].replace(microsecond=0)

# Odd keys, through every place that spells a key.
odd = new_bucket(versioned=True)
keys = sorted([" ", "a+b c", "%2F%", "/a//b/", "a/../b", "q?versionId=1", "<&>\"'", "é/😀", "t\tn\nr\r"], key=str.encode)
for key in keys:
    first = s3.put_object(Bucket=odd, Key=key, Body=key.encode())["VersionId"]
    s3.copy_object(Bucket=odd, Key=key, CopySource={"Bucket": odd, "Key": key, "VersionId": first})
    assert urlopen(s3.generate_presigned_url("get_object", {"Bucket": odd, "Key": key})).read() == key.encode()
for operation in ["list_objects", "list_objects_v2"]:
    assert [item["Key"] for item in pages(operation, "Contents", Bucket=odd)] == keys
    assert [item["Prefix"] for item in pages(operation, "CommonPrefixes", Bucket=odd, Delimiter="/")] == ["/", "a/", "é/"]
versions = [{"Key": item["Key"], "VersionId": item["VersionId"]} for item in pages("list_object_versions", "Versions", Bucket=odd)]
assert [item["Key"] for item in versions] == [key for key in keys for _ in range(2)]
assert s3.delete_objects(Bucket=odd, Delete={"Objects": versions})["Deleted"] == versions
s3.delete_bucket(Bucket=odd)

# Uploads of one key, across pages.
express, DIRECTORY = client(signature_version=None), "paged--use1-az4--x-s3"
express.create_bucket(
    Bucket=DIRECTORY,
    CreateBucketConfiguration={"Location": {"Type": "AvailabilityZone", "Name": "use1-az4"}, "Bucket": {"Type": "Directory"}},
)
for of, name in [(s3, bucket), (express, DIRECTORY)]:
    ids = [of.create_multipart_upload(Bucket=name, Key=key)["UploadId"] for key in ["a", "a", "b/1", "b/2", "c", "c"]]
    assert [item["UploadId"] for item in pages("list_multipart_uploads", "Uploads", of, Bucket=name)] == ids
    shallow = pages("list_multipart_uploads", "Uploads", of, Bucket=name, Delimiter="/")
    assert [item["UploadId"] for item in shallow] == ids[:2] + ids[4:]
for key in ["a", "b/1", "c"]:
    express.put_object(Bucket=DIRECTORY, Key=key, Body=b"")
assert [item["Key"] for item in pages("list_objects_v2", "Contents", express, Bucket=DIRECTORY)] == ["a", "b/1", "c"]

# Locks, with multipart, copy and multi-delete.
locked = new_bucket(ObjectLockEnabledForBucket=True)
until = datetime.now(timezone.utc).replace(microsecond=0) + timedelta(days=1)
lock = {"ObjectLockMode": "GOVERNANCE", "ObjectLockRetainUntilDate": until, "ObjectLockLegalHoldStatus": "OFF"}
target = {"Bucket": locked, "Key": "held"}
held = {"Key": "held", "VersionId": upload(target, [b"x"], **lock)["VersionId"]}
assert lock.items() <= s3.get_object(**target).items()
free = {"Key": "free", "VersionId": s3.copy_object(Bucket=locked, Key="free", CopySource=f"{locked}/held")["VersionId"]}
outcome = s3.delete_objects(Bucket=locked, Delete={"Objects": [held, free]})
assert (outcome["Deleted"], [error["Code"] for error in outcome["Errors"]]) == ([free], ["AccessDenied"])
part = {**target, "UploadId": s3.create_multipart_upload(**target, **lock)["UploadId"], "PartNumber": 1, "Body": b"x"}
bare = client(request_checksum_calculation="when_required")
with refused("InvalidRequest", 400):
    bare.upload_part(**part)
bare.upload_part(**part, ContentMD5=base64.b64encode(hashlib.md5(b"x").digest()).decode())

# Conditions, with versions and with other writers.
target = {"Bucket": bucket, "Key": "contested"}
old = s3.put_object(**target, Body=b"old")


def replace(number):
    try:
        return s3.put_object(**target, Body=b"%d" % number, IfMatch=old["ETag"])
    except ClientError as error:
        assert error.response["Error"]["Code"] == "PreconditionFailed"


[winner] = filter(None, ThreadPoolExecutor(8).map(replace, range(8)))
with refused("PreconditionFailed", 412):
    s3.delete_object(**target, VersionId=old["VersionId"], IfMatch=old["ETag"])
s3.delete_object(**target, VersionId=winner["VersionId"], IfMatch=winner["ETag"])
assert read(bucket, "contested") == b"old"

url = s3.generate_presigned_url("put_object", {**target, "ContentType": "text/csv"})
urlopen(Request(url, b"a,b", {"Content-Type": "text/csv"}, method="PUT"))
assert s3.head_object(**target)["ContentType"] == "text/csv"
