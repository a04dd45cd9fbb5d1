"""ACLs, policies, ownership, Requester Pays and the expected owner, in a simulator without users."""

import json

from support import client, new_bucket, read, refused, s3

bucket = new_bucket(ACL="public-read")
acl = s3.get_bucket_acl(Bucket=bucket)
assert [(grant["Grantee"]["Type"], grant["Permission"]) for grant in acl["Grants"]] == [
    ("Group", "READ"),
    ("CanonicalUser", "FULL_CONTROL"),
]
s3.put_object(Bucket=bucket, Key="k", Body=b"text")
s3.put_object_acl(Bucket=bucket, Key="k", AccessControlPolicy={"Owner": acl["Owner"], "Grants": acl["Grants"]})
assert s3.get_object_acl(Bucket=bucket, Key="k")["Grants"] == acl["Grants"]
with refused("InvalidArgument", 400):
    s3.put_bucket_acl(Bucket=bucket, ACL="public-ready")

enforced = {"Rules": [{"ObjectOwnership": "BucketOwnerEnforced"}]}
with refused("InvalidBucketAclWithObjectOwnership", 400):
    s3.put_bucket_ownership_controls(Bucket=bucket, OwnershipControls=enforced)
s3.put_bucket_acl(Bucket=bucket, ACL="private")
s3.put_bucket_ownership_controls(Bucket=bucket, OwnershipControls=enforced)
assert s3.get_bucket_ownership_controls(Bucket=bucket)["OwnershipControls"] == enforced
with refused("AccessControlListNotSupported", 400):
    s3.put_object(Bucket=bucket, Key="k", Body=b"", ACL="public-read")
s3.delete_bucket_ownership_controls(Bucket=bucket)

s3.put_public_access_block(Bucket=bucket, PublicAccessBlockConfiguration={"BlockPublicAcls": True})
with refused("AccessDenied", 403):
    s3.put_object(Bucket=bucket, Key="k", Body=b"", ACL="public-read")
s3.delete_public_access_block(Bucket=bucket)
with refused("NoSuchPublicAccessBlockConfiguration", 404):
    s3.get_public_access_block(Bucket=bucket)

statement = {
    "Effect": "Deny",
    "Principal": "*",
    "Action": "s3:PutObject",
    "Resource": f"arn:aws:s3:::{bucket}/*",
    "Condition": {"StringNotEquals": {"s3:x-amz-server-side-encryption": "AES256"}},
}
policy = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
s3.put_bucket_policy(Bucket=bucket, Policy=policy)
assert s3.get_bucket_policy(Bucket=bucket)["Policy"] == policy
assert s3.get_bucket_policy_status(Bucket=bucket)["PolicyStatus"] == {"IsPublic": False}
with refused("AccessDenied", 403):
    s3.put_object(Bucket=bucket, Key="k", Body=b"")
s3.put_object(Bucket=bucket, Key="k", Body=b"safe", ServerSideEncryption="AES256")
s3.delete_bucket_policy(Bucket=bucket)

s3.put_bucket_request_payment(Bucket=bucket, RequestPaymentConfiguration={"Payer": "Requester"})
guest = client("guest")
with refused("AccessDenied", 403):
    guest.get_object(Bucket=bucket, Key="k")
assert guest.head_object(Bucket=bucket, Key="k", RequestPayer="requester")["RequestCharged"] == "requester"
assert read(bucket, "k", ExpectedBucketOwner="111122223333") == b"safe"
with refused("AccessDenied", 403):
    read(bucket, "k", ExpectedBucketOwner="999999999999")
