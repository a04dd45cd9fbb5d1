"""A browser's upload, with the form that boto3 signs."""

import urllib3
from support import new_bucket, read, s3

bucket = new_bucket()
form = s3.generate_presigned_post(bucket, "in/${filename}", Conditions=[["content-length-range", 1, 5]])
for body, status in ((b"hello", 204), (b"too long", 400)):
    fields = {**form["fields"], "file": ("a.txt", body)}
    assert urllib3.PoolManager().request("POST", form["url"], fields=fields).status == status
assert read(bucket, "in/a.txt") == b"hello"
