from support import new_bucket, refused, s3


def tag_set(pairs):
    return [{"Key": key, "Value": value} for key, value in pairs]


bucket = new_bucket(versioned=True)
at = {"Bucket": bucket, "Key": "k"}
old = s3.put_object(**at, Body=b"", Tagging="team=a+b%2Bc&empty")["VersionId"]
assert s3.get_object_tagging(**at)["TagSet"] == tag_set([("empty", ""), ("team", "a b+c")])
assert s3.get_object(**at)["TagCount"] == 2
s3.put_object(**at, Body=b"")
assert s3.get_object_tagging(**at)["TagSet"] == []

largest = tag_set((str(n) * 128, "é" * 256) for n in range(10))
assert s3.put_object_tagging(**at, VersionId=old, Tagging={"TagSet": largest})["VersionId"] == old
for pairs in (
    [(str(n), "") for n in range(11)],
    [("k" * 129, "")],
    [("k", "v" * 257)],
    [("k", "1"), ("k", "2")],
    [("aws:k", "")],
    [("k", "<b>")],
):
    with refused("InvalidTag", 400):
        s3.put_object_tagging(**at, VersionId=old, Tagging={"TagSet": tag_set(pairs)})
assert s3.get_object_tagging(**at, VersionId=old)["TagSet"] == largest
s3.delete_object_tagging(**at, VersionId=old)
assert s3.get_object_tagging(**at, VersionId=old)["TagSet"] == []

for header in ("a=1&a=2", "a=%ff"):
    with refused("InvalidArgument", 400):
        s3.put_object(**at, Body=b"", Tagging=header)
marker = s3.delete_object(**at)["VersionId"]
with refused("MethodNotAllowed", 405):
    s3.get_object_tagging(**at, VersionId=marker)

fifty = tag_set((f"{n:02}", "v") for n in range(50))
s3.put_bucket_tagging(Bucket=bucket, Tagging={"TagSet": fifty})
with refused("InvalidTag", 400):
    s3.put_bucket_tagging(Bucket=bucket, Tagging={"TagSet": fifty + tag_set([("more", "")])})
assert s3.get_bucket_tagging(Bucket=bucket)["TagSet"] == fifty
s3.delete_bucket_tagging(Bucket=bucket)
with refused("NoSuchTagSet", 404):
    s3.get_bucket_tagging(Bucket=bucket)
