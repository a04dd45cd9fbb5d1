"""Multipart uploads, and GetObjectAttributes of what they make."""

import base64
import hashlib
import zlib

from support import new_bucket, read, refused, s3

BIG = b"a" * 5 * 1024 * 1024
ALL = ["ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize"]
bucket = new_bucket(versioned=True)


def begin(key, **options):
    upload = s3.create_multipart_upload(Bucket=bucket, Key=key, **options)
    return {"Bucket": bucket, "Key": key, "UploadId": upload["UploadId"]}


def send(upload, number, body, **options):
    answer = s3.upload_part(**upload, PartNumber=number, Body=body, **options)
    return {"PartNumber": number, **{k: v for k, v in answer.items() if k == "ETag" or k.startswith("Checksum")}}


def complete(upload, parts, **options):
    return s3.complete_multipart_upload(**upload, MultipartUpload={"Parts": parts}, **options)


def attributes(key, **options):
    return s3.get_object_attributes(Bucket=bucket, Key=key, ObjectAttributes=ALL, **options)


def b64(digest):
    return base64.b64encode(digest).decode()


# Settings, gaps, a part sent again, and a repeated Complete.
upload = begin("plain", Metadata={"a": "b"}, StorageClass="STANDARD_IA", Tagging="k=v")
stale = send(upload, 7, b"old")
parts = [send(upload, 2, BIG), send(upload, 7, b"end")]
assert s3.list_multipart_uploads(Bucket=bucket)["Uploads"][0]["StorageClass"] == "STANDARD_IA"
page = s3.list_parts(**upload, MaxParts=1)
assert (page["IsTruncated"], page["NextPartNumberMarker"]) == (True, 2)
for code, listed in [("InvalidPart", [parts[0], stale]), ("InvalidPartOrder", parts[::-1]), ("MalformedXML", [])]:
    with refused(code, 400):
        complete(upload, listed)
done = complete(upload, parts)
again = complete(upload, parts)
assert (again["ETag"], again["VersionId"]) == (done["ETag"], done["VersionId"])
with refused("NoSuchUpload", 404):
    complete(upload, parts[:1])
assert read(bucket, "plain") == BIG + b"end"
assert s3.get_object_tagging(Bucket=bucket, Key="plain")["TagSet"] == [{"Key": "k", "Value": "v"}]
found = attributes("plain")
assert found["ETag"] == done["ETag"].strip('"')
assert found["ObjectParts"] == {"TotalPartsCount": 2}
assert (found["StorageClass"], found["ObjectSize"]) == ("STANDARD_IA", len(BIG) + 3)
assert set(found["Checksum"]) == {"ChecksumCRC64NVME", "ChecksumType"}

# A refused condition leaves the upload open.
upload = begin("plain")
parts = [send(upload, 1, b"new")]
with refused("PreconditionFailed", 412):
    complete(upload, parts, IfNoneMatch="*")
complete(upload, parts, IfMatch=done["ETag"])

# Copies of a range of an older version.
upload = begin("copy")
source = {"Bucket": bucket, "Key": "plain", "VersionId": done["VersionId"]}
copy = {**upload, "PartNumber": 1, "CopySource": source}
for code, span in [("InvalidArgument", "0-2"), ("InvalidArgument", "bytes=2-"), ("InvalidRange", "bytes=0-99999999")]:
    with refused(code, 400):
        s3.upload_part_copy(**copy, CopySourceRange=span)
with refused("PreconditionFailed", 412):
    s3.upload_part_copy(**copy, CopySourceIfNoneMatch=done["ETag"])
copied = s3.upload_part_copy(**copy, CopySourceRange=f"bytes={len(BIG) - 1}-{len(BIG) + 1}")
assert copied["CopySourceVersionId"] == done["VersionId"]
complete(upload, [{"PartNumber": 1, "ETag": copied["CopyPartResult"]["ETag"]}])
assert read(bucket, "copy") == b"aen"

# A composite checksum.
upload = begin("composite", ChecksumAlgorithm="SHA256")
with refused("InvalidRequest", 400):
    send(upload, 1, b"x", ChecksumAlgorithm="CRC32")
parts = [send(upload, number, body, ChecksumAlgorithm="SHA256") for number, body in [(1, BIG), (2, b"end")]]
with refused("InvalidRequest", 400):
    complete(upload, [{"PartNumber": 1, "ETag": parts[0]["ETag"]}])
with refused("InvalidPartOrder", 400):
    complete(upload, parts[1:])
with refused("BadDigest", 400):
    complete(upload, parts, ChecksumSHA256=parts[0]["ChecksumSHA256"])
expected = b64(hashlib.sha256(hashlib.sha256(BIG).digest() + hashlib.sha256(b"end").digest()).digest())
assert complete(upload, parts)["ChecksumSHA256"] == f"{expected}-2"
found = attributes("composite", MaxParts=1)
assert found["Checksum"] == {"ChecksumSHA256": expected, "ChecksumType": "COMPOSITE"}
assert (found["ObjectParts"]["IsTruncated"], found["ObjectParts"]["NextPartNumberMarker"]) == (True, 1)
rest = attributes("composite", PartNumberMarker=1)["ObjectParts"]
assert rest["Parts"] == [{"PartNumber": 2, "Size": 3, "ChecksumSHA256": parts[1]["ChecksumSHA256"]}]

# A full-object checksum.
upload = begin("full", ChecksumAlgorithm="CRC32", ChecksumType="FULL_OBJECT")
crc = b64(zlib.crc32(BIG + b"end").to_bytes(4, "big"))
complete(upload, [send(upload, 1, BIG), send(upload, 3, b"end")], ChecksumCRC32=crc)
assert attributes("full")["Checksum"] == {"ChecksumCRC32": crc, "ChecksumType": "FULL_OBJECT"}

# A customer's key, on sent and copied parts.
key = {"SSECustomerAlgorithm": "AES256", "SSECustomerKey": "k" * 32}
upload = begin("secret", **key)
for wrong in [{}, {**key, "SSECustomerKey": "w" * 32}]:
    with refused("InvalidRequest", 400):
        send(upload, 1, b"x", **wrong)
copied = s3.upload_part_copy(**upload, PartNumber=2, CopySource=f"{bucket}/copy", **key)
complete(upload, [send(upload, 1, BIG, **key), {"PartNumber": 2, "ETag": copied["CopyPartResult"]["ETag"]}])
assert read(bucket, "secret", **key) == BIG + b"aen"
# For this one operation, boto3 does not encode the key or add its MD5.
encoded = {**key, "SSECustomerKey": b64(b"k" * 32), "SSECustomerKeyMD5": b64(hashlib.md5(b"k" * 32).digest())}
assert attributes("secret", **encoded)["ObjectSize"] == len(BIG) + 3
with refused("InvalidRequest", 400):
    attributes("secret")

# Attributes of versions and delete markers.
marker = s3.delete_object(Bucket=bucket, Key="plain")["VersionId"]
with refused("NoSuchKey", 404):
    attributes("plain")
with refused("MethodNotAllowed", 405):
    attributes("plain", VersionId=marker)
assert attributes("plain", VersionId=done["VersionId"])["VersionId"] == done["VersionId"]
with refused("InvalidArgument", 400):
    s3.get_object_attributes(Bucket=bucket, Key="full", ObjectAttributes=["Colour"])
