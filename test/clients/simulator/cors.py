from support import new_bucket, refused, s3

bucket = new_bucket()
rules = [{"ID": "pages", "AllowedOrigins": ["*"], "AllowedMethods": ["GET", "HEAD"], "MaxAgeSeconds": 0}]
s3.put_bucket_cors(Bucket=bucket, CORSConfiguration={"CORSRules": rules})
assert s3.get_bucket_cors(Bucket=bucket)["CORSRules"] == rules
with refused("MalformedXML", 400):
    s3.put_bucket_cors(Bucket=bucket, CORSConfiguration={"CORSRules": []})
s3.delete_bucket_cors(Bucket=bucket)
with refused("NoSuchCORSConfiguration", 404):
    s3.get_bucket_cors(Bucket=bucket)
