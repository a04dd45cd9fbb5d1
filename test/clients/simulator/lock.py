from datetime import datetime, timedelta, timezone

from support import new_bucket, refused, s3

NOW = datetime.now(timezone.utc).replace(microsecond=0)


def retention(mode, days):
    return {"Mode": mode, "RetainUntilDate": NOW + timedelta(days=days)}


def configure(bucket, **rule):
    configuration = {"ObjectLockEnabled": "Enabled", "Rule": {"DefaultRetention": rule}}
    s3.put_object_lock_configuration(Bucket=bucket, ObjectLockConfiguration=configuration)
    return configuration


def put(bucket, key, **options):
    return {"Bucket": bucket, "Key": key, "VersionId": s3.put_object(Bucket=bucket, Key=key, **options)["VersionId"]}


plain = {"Bucket": new_bucket(), "Key": "k"}
s3.put_object(**plain)
with refused("InvalidBucketState", 409):
    configure(plain["Bucket"], Mode="GOVERNANCE", Days=1)
with refused("ObjectLockConfigurationNotFoundError", 404):
    s3.get_object_lock_configuration(Bucket=plain["Bucket"])
for ask in (s3.get_object_retention, s3.get_object_legal_hold):
    with refused("InvalidRequest", 400):
        ask(**plain)
with refused("InvalidRequest", 400):
    s3.put_object(**plain, ObjectLockLegalHoldStatus="ON")

bucket = new_bucket(versioned=True)
for rule in ({"Mode": "governance", "Days": 1}, {"Mode": "GOVERNANCE"}, {"Mode": "GOVERNANCE", "Days": 1, "Years": 1}):
    with refused("MalformedXML", 400):
        configure(bucket, **rule)
for period in ({"Days": 0}, {"Years": -1}, {"Years": 101}):
    with refused("InvalidArgument", 400):
        configure(bucket, Mode="GOVERNANCE", **period)
configuration = configure(bucket, Mode="GOVERNANCE", Days=2)
assert s3.get_object_lock_configuration(Bucket=bucket)["ObjectLockConfiguration"] == configuration

at = put(bucket, "governed")
head = s3.head_object(**at)
assert (head["ObjectLockMode"], (head["ObjectLockRetainUntilDate"] - NOW).days) == ("GOVERNANCE", 2)
s3.put_object_retention(**at, Retention=retention("GOVERNANCE", 5))
for change in (retention("GOVERNANCE", 4), retention("COMPLIANCE", 5), {}):
    with refused("AccessDenied", 403):
        s3.put_object_retention(**at, Retention=change)
with refused("InvalidArgument", 400):
    s3.put_object_retention(**at, Retention=retention("GOVERNANCE", -1))
s3.put_object_retention(**at, Retention=retention("GOVERNANCE", 1), BypassGovernanceRetention=True)
assert s3.get_object_retention(**at)["Retention"] == retention("GOVERNANCE", 1)
assert s3.delete_object(Bucket=bucket, Key="governed")["DeleteMarker"]
with refused("AccessDenied", 403):
    s3.delete_object(**at)

with refused("NoSuchObjectLockConfiguration", 404):
    s3.get_object_legal_hold(**at)
s3.put_object_legal_hold(**at, LegalHold={"Status": "ON"})
with refused("AccessDenied", 403):
    s3.delete_object(**at, BypassGovernanceRetention=True)
s3.put_object_legal_hold(**at, LegalHold={"Status": "OFF"})
s3.delete_object(**at, BypassGovernanceRetention=True)

bucket = new_bucket(ObjectLockEnabledForBucket=True)
lock = {"ObjectLockMode": "COMPLIANCE", "ObjectLockRetainUntilDate": NOW + timedelta(days=3)}
with refused("InvalidArgument", 400):
    put(bucket, "k", ObjectLockMode="COMPLIANCE")
at = put(bucket, "k", **lock)
for change in (retention("COMPLIANCE", 2), retention("GOVERNANCE", 3), {}):
    with refused("AccessDenied", 403):
        s3.put_object_retention(**at, Retention=change, BypassGovernanceRetention=True)
versions = {"Objects": [{"Key": "k", "VersionId": at["VersionId"]}]}
errors = s3.delete_objects(Bucket=bucket, Delete=versions, BypassGovernanceRetention=True)["Errors"]
assert [error["Code"] for error in errors] == ["AccessDenied"]

copy = {"Bucket": bucket, "Key": "copy"}
s3.copy_object(**copy, CopySource=at, ObjectLockLegalHoldStatus="ON")
head = s3.head_object(**copy)
assert (head["ObjectLockLegalHoldStatus"], head.get("ObjectLockMode")) == ("ON", None)

parts = {"Bucket": bucket, "Key": "parts"}
upload = s3.create_multipart_upload(**parts, **lock)["UploadId"]
etag = s3.upload_part(**parts, UploadId=upload, PartNumber=1, Body=b"x")["ETag"]
s3.complete_multipart_upload(**parts, UploadId=upload, MultipartUpload={"Parts": [{"PartNumber": 1, "ETag": etag}]})
assert s3.get_object_retention(**parts)["Retention"] == retention("COMPLIANCE", 3)
