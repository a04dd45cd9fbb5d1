"""Reading, copying, encryption and archives."""

import hashlib

from support import new_bucket, read, refused, s3

BODY = bytes(range(256)) * 40
bucket = new_bucket(versioned=True)


def at(key):
    return {"Bucket": bucket, "Key": key}


def copy(source, key, **options):
    return s3.copy_object(CopySource=at(source), **at(key), **options)


# Versions and conditional writes
first = s3.put_object(**at("k"), Body=b"one", IfNoneMatch="*")
assert first["ServerSideEncryption"] == "AES256"
with refused("PreconditionFailed", 412):
    s3.put_object(**at("k"), Body=b"two", IfNoneMatch="*")
marker = s3.delete_object(**at("k"))["VersionId"]
with refused("NoSuchKey", 404):
    s3.put_object(**at("k"), Body=b"two", IfMatch=first["ETag"])
with refused("MethodNotAllowed", 405):
    read(bucket, "k", VersionId=marker)
with refused("InvalidRequest", 400):
    s3.copy_object(CopySource={**at("k"), "VersionId": marker}, **at("j"))
back = s3.copy_object(CopySource={**at("k"), "VersionId": first["VersionId"]}, **at("k"), IfNoneMatch="*")
assert back["CopySourceVersionId"] == first["VersionId"]
assert s3.head_object(**at("k"))["VersionId"] == back["VersionId"] != first["VersionId"]

# Copies
ODD = "a b+c%2F?versionId=é/../x"
put = s3.put_object(**at(ODD), Body=BODY, Metadata={"a": "1"}, Tagging="t=1", WebsiteRedirectLocation="/x")
assert s3.head_object(**at(ODD))["WebsiteRedirectLocation"] == "/x"
assert copy(ODD, "kept", Metadata={"b": "2"})["CopyObjectResult"]["ETag"] == put["ETag"]
kept = s3.get_object(**at("kept"))
assert (kept["Metadata"], kept["TagCount"], kept["Body"].read()) == ({"a": "1"}, 1, BODY)
assert "WebsiteRedirectLocation" not in kept
copy("kept", "kept", Metadata={"b": "2"}, MetadataDirective="REPLACE", TaggingDirective="REPLACE")
replaced = s3.get_object(**at("kept"))
assert replaced["Metadata"] == {"b": "2"} and "TagCount" not in replaced
with refused("InvalidRequest", 400):
    copy("kept", "kept")
with refused("PreconditionFailed", 412):
    copy("kept", "j", CopySourceIfNoneMatch=put["ETag"])
summed = copy("kept", "sha", ChecksumAlgorithm="SHA256")["CopyObjectResult"]["ChecksumSHA256"]
assert summed == s3.put_object(**at("j"), Body=BODY, ChecksumAlgorithm="SHA256")["ChecksumSHA256"]

# SSE-C
KEY = {"SSECustomerAlgorithm": "AES256", "SSECustomerKey": "k" * 32}
OTHER = {**KEY, "SSECustomerKey": "o" * 32}
SOURCE_KEY = {f"CopySource{name}": value for name, value in KEY.items()}
assert hashlib.md5(BODY).hexdigest() not in s3.put_object(**at("secret"), Body=BODY, **KEY)["ETag"]
assert read(bucket, "secret", Range="bytes=1001-2002", **KEY) == BODY[1001:2003]
with refused("InvalidRequest", 400):
    read(bucket, "secret")
with refused("AccessDenied", 403):
    read(bucket, "secret", **OTHER)
with refused("InvalidRequest", 400):
    copy("secret", "j")
copy("secret", "rekeyed", **SOURCE_KEY, **OTHER)
assert read(bucket, "rekeyed", **OTHER) == BODY
assert copy("secret", "plain", **SOURCE_KEY)["CopyObjectResult"]["ETag"] == put["ETag"]

# A bucket's default
rule = {"ApplyServerSideEncryptionByDefault": {"SSEAlgorithm": "aws:kms", "KMSMasterKeyID": "mine"}, "BucketKeyEnabled": True}
s3.put_bucket_encryption(Bucket=bucket, ServerSideEncryptionConfiguration={"Rules": [rule]})
assert s3.get_bucket_encryption(Bucket=bucket)["ServerSideEncryptionConfiguration"]["Rules"] == [rule]
copy("plain", "kms")
head = s3.head_object(**at("kms"))
assert (head["ServerSideEncryption"], head["SSEKMSKeyId"], head["BucketKeyEnabled"]) == ("aws:kms", "mine", True)
s3.delete_bucket_encryption(Bucket=bucket)
assert copy("kms", "j")["ServerSideEncryption"] == "AES256"

# Archives
with refused("InvalidObjectState", 403):
    s3.restore_object(**at("plain"), RestoreRequest={"Days": 1})
copy("plain", "plain", StorageClass="GLACIER")
assert s3.head_object(**at("plain"))["StorageClass"] == "GLACIER"
with refused("InvalidObjectState", 403):
    read(bucket, "plain")
with refused("InvalidObjectState", 403):
    copy("plain", "j")
for status in (202, 200):
    assert s3.restore_object(**at("plain"), RestoreRequest={"Days": 1})["ResponseMetadata"]["HTTPStatusCode"] == status
assert s3.head_object(**at("plain"))["Restore"].startswith('ongoing-request="false", expiry-date=')
assert read(bucket, "plain") == BODY
