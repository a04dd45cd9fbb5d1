"""Buckets, listings, versions and deletes."""

from datetime import datetime, timedelta, timezone

from support import new_bucket, read, refused, s3

far = new_bucket(CreateBucketConfiguration={"LocationConstraint": "eu-west-2", "Tags": [{"Key": "a", "Value": "b"}]})
assert s3.get_bucket_location(Bucket=far)["LocationConstraint"] == "eu-west-2"
assert s3.get_bucket_location(Bucket="data")["LocationConstraint"] is None
assert s3.get_bucket_tagging(Bucket=far)["TagSet"] == [{"Key": "a", "Value": "b"}]
assert [bucket["Name"] for bucket in s3.list_buckets(BucketRegion="eu-west-2")["Buckets"]] == [far]
with refused("BucketAlreadyOwnedByYou", 409):
    s3.create_bucket(Bucket=far)
s3.delete_bucket(Bucket=far)
with refused("NoSuchBucket", 404):
    s3.delete_objects(Bucket=far, Delete={"Objects": [{"Key": "k"}]})

keys = ["\x01", "a b/c", "a+b/c", "a%b", "z\r\n", "é"]
for key in keys:
    s3.put_object(Bucket="data", Key=key, Body=b"")
for operation, entries in [("list_objects", "Contents"), ("list_objects_v2", "Contents"), ("list_object_versions", "Versions")]:
    pages = s3.get_paginator(operation).paginate(Bucket="data", Delimiter="/", PaginationConfig={"PageSize": 1})
    found = pages.build_full_result()
    assert [entry["Key"] for entry in found[entries]] == ["\x01", "a%b", "z\r\n", "é"], found
    assert [entry["Prefix"] for entry in found["CommonPrefixes"]] == ["a b/", "a+b/"], found
    for prefix in ["\n", "a b/", "é"]:
        assert getattr(s3, operation)(Bucket="data", Prefix=prefix)["Prefix"] == prefix
assert "Owner" not in s3.list_objects_v2(Bucket="data")["Contents"][0]
assert "ID" in s3.list_objects_v2(Bucket="data", FetchOwner=True)["Contents"][0]["Owner"]

s3.put_object(Bucket="data", Key="cold", Body=b"", StorageClass="GLACIER")
s3.restore_object(Bucket="data", Key="cold", RestoreRequest={"Days": 1})
[cold] = s3.list_objects_v2(Bucket="data", Prefix="cold", OptionalObjectAttributes=["RestoreStatus"])["Contents"]
assert cold["StorageClass"] == "GLACIER" and "IsRestoreInProgress" in cold["RestoreStatus"]
assert "RestoreStatus" not in s3.list_objects_v2(Bucket="data", Prefix="cold")["Contents"][0]

bucket = new_bucket(versioned=True)
first, second = (s3.put_object(Bucket=bucket, Key="k", Body=body) for body in [b"1", b"2"])
with refused("PreconditionFailed", 412):
    s3.delete_object(Bucket=bucket, Key="k", IfMatch=first["ETag"])
assert s3.delete_object(Bucket=bucket, Key="k", IfMatch=second["ETag"])["DeleteMarker"]
assert read(bucket, "k", VersionId=first["VersionId"]) == b"1"
s3.put_bucket_versioning(Bucket=bucket, VersioningConfiguration={"Status": "Suspended"})
assert s3.get_bucket_versioning(Bucket=bucket)["Status"] == "Suspended"
assert s3.delete_object(Bucket=bucket, Key="k")["VersionId"] == "null"
with refused("BucketNotEmpty", 409):
    s3.delete_bucket(Bucket=bucket)
for page in s3.get_paginator("list_object_versions").paginate(Bucket=bucket, PaginationConfig={"PageSize": 1}):
    listed = page.get("Versions", []) + page.get("DeleteMarkers", [])
    objects = [{"Key": entry["Key"], "VersionId": entry["VersionId"]} for entry in listed]
    assert len(s3.delete_objects(Bucket=bucket, Delete={"Objects": objects})["Deleted"]) == 1
s3.delete_bucket(Bucket=bucket)

locked = new_bucket(ObjectLockEnabledForBucket=True)
assert s3.get_bucket_versioning(Bucket=locked)["Status"] == "Enabled"
with refused("InvalidBucketState", 409):
    s3.put_bucket_versioning(Bucket=locked, VersioningConfiguration={"Status": "Suspended"})
until = datetime.now(timezone.utc) + timedelta(days=1)
held = s3.put_object(Bucket=locked, Key="k", Body=b"1", ObjectLockMode="GOVERNANCE", ObjectLockRetainUntilDate=until)
delete = {"Objects": [{"Key": "k", "VersionId": held["VersionId"]}]}
assert s3.delete_objects(Bucket=locked, Delete=delete)["Errors"][0]["Code"] == "AccessDenied"
assert "Errors" not in s3.delete_objects(Bucket=locked, Delete=delete, BypassGovernanceRetention=True)
s3.delete_bucket(Bucket=locked)
