import base64
import hashlib

from support import new_bucket, read, refused, s3


def annotate(at, name, payload="x", **options):
    return s3.put_object_annotation(**at, AnnotationName=name, AnnotationPayload=payload, **options)


def payload_of(at, name, **options):
    return s3.get_object_annotation(**at, AnnotationName=name, **options)["AnnotationPayload"].read()


def names(at, **options):
    return [entry["AnnotationName"] for entry in s3.list_object_annotations(**at, **options).get("Annotations", [])]


at = {"Bucket": new_bucket(versioned=True), "Key": "report"}
with refused("NoSuchKey", 404):
    annotate(at, "a")
first = s3.put_object(**at, Body=b"one")
written = annotate(at, "résumé", "é".encode(), ChecksumAlgorithm="SHA256", ObjectIfMatch=first["ETag"])
assert (written["Key"], written["AnnotationName"]) == ("report", "résumé")
assert written["ObjectVersionId"] == first["VersionId"]
assert written["ChecksumSHA256"] == base64.b64encode(hashlib.sha256("é".encode()).digest()).decode()
assert payload_of(at, "résumé", ChecksumMode="ENABLED") == "é".encode()
assert read(at["Bucket"], "report") == b"one"

with refused("PreconditionFailed", 412):
    annotate(at, "a", ObjectIfMatch='"other"')
with refused("UnsupportedMediaType", 415):
    annotate(at, "a", b"\xff")
with refused("InvalidAnnotationName", 400):
    annotate(at, "S3.kind")
with refused("EntityTooLarge", 400):
    annotate(at, "a", b"x" * (2**20 + 1))
with refused("NoSuchAnnotation", 404):
    payload_of(at, "a")

annotate(at, "a")
page = s3.list_object_annotations(**at, MaxAnnotationResults=1)
assert (page["AnnotationCount"], page["Annotations"][0]["Size"]) == (1, 1)
assert names(at, ContinuationToken=page["NextContinuationToken"]) == ["résumé"]

copy = {**at, "Key": "copy"}
s3.copy_object(**copy, CopySource=at)
assert names(copy) == ["a", "résumé"]
s3.delete_object_annotation(**copy, AnnotationName="a")
assert names(copy) == ["résumé"]
s3.copy_object(**copy, CopySource=at, AnnotationDirective="EXCLUDE")
assert names(copy) == []

s3.put_object(**at, Body=b"two")
assert names(at) == []
assert payload_of(at, "a", VersionId=first["VersionId"]) == b"x"
