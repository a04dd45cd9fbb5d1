"""Directory buckets. boto3 opens and uses their sessions by itself."""

from support import client, refused

# A client that is told a signature version uses no session.
s3 = client(signature_version=None)
sent = []
s3.meta.events.register("before-send.s3.PutObject", lambda request, **_: sent.append(request.headers))

BUCKET = "fast--use1-az4--x-s3"
s3.create_bucket(
    Bucket=BUCKET,
    CreateBucketConfiguration={
        "Location": {"Type": "AvailabilityZone", "Name": "use1-az4"},
        "Bucket": {"Type": "Directory", "DataRedundancy": "SingleAvailabilityZone"},
    },
)
assert [bucket["Name"] for bucket in s3.list_directory_buckets()["Buckets"]] == [BUCKET]
assert [bucket["Name"] for bucket in s3.list_buckets()["Buckets"]] == ["data"]

s3.put_object(Bucket=BUCKET, Key="log", Body=b"one")
assert "x-amz-s3session-token" in sent[0]
assert s3.put_object(Bucket=BUCKET, Key="log", Body=b"two", WriteOffsetBytes=3)["Size"] == 6
with refused("InvalidWriteOffset", 400):
    s3.put_object(Bucket=BUCKET, Key="log", Body=b"late", WriteOffsetBytes=3)
s3.rename_object(Bucket=BUCKET, Key="/moved", RenameSource="log", DestinationIfNoneMatch="*")
assert s3.get_object(Bucket=BUCKET, Key="/moved", ChecksumMode="ENABLED")["Body"].read() == b"onetwo"
listed = s3.list_objects_v2(Bucket=BUCKET)["Contents"]
assert [(item["Key"], item["StorageClass"]) for item in listed] == [("/moved", "EXPRESS_ONEZONE")]

with refused("NotImplemented", 501):
    s3.list_objects(Bucket=BUCKET)
with refused("NotImplemented", 501):
    s3.put_object(Bucket=BUCKET, Key="tagged", Tagging="a=b")
with refused("InvalidArgument", 400):
    s3.list_objects_v2(Bucket=BUCKET, Prefix="mo")
with refused("NotImplemented", 501):
    s3.rename_object(Bucket="data", Key="b", RenameSource="a")
