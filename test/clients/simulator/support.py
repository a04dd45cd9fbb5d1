"""What the scripts of this folder share. Each gets the simulator's endpoint as its argument."""

import sys
from contextlib import contextmanager
from itertools import count

import boto3
from botocore.config import Config
from botocore.exceptions import ClientError

ENDPOINT = sys.argv[1]
_numbers = count()


def client(access_key="test", secret="test", **config):
    """It never retries, since a retry would hide a fault."""
    settings = {"signature_version": "s3v4", "retries": {"total_max_attempts": 1}, **config}
    return boto3.client(
        "s3",
        endpoint_url=ENDPOINT,
        region_name="us-east-1",
        aws_access_key_id=access_key,
        aws_secret_access_key=secret,
        config=Config(**settings),
    )


s3 = client()


def new_bucket(versioned=False, **options):
    name = f"bucket-{next(_numbers)}"
    s3.create_bucket(Bucket=name, **options)
    if versioned:
        s3.put_bucket_versioning(Bucket=name, VersioningConfiguration={"Status": "Enabled"})
    return name


def read(bucket, key, **options):
    return s3.get_object(Bucket=bucket, Key=key, **options)["Body"].read()


@contextmanager
def refused(code, status):
    """The block must fail so. `with refused(...) as response` holds the error's response afterwards."""
    response = {}
    try:
        yield response
    except ClientError as error:
        response.update(error.response)
        found = (response["Error"]["Code"], response["ResponseMetadata"]["HTTPStatusCode"])
        assert found == (code, status), f"expected {code} {status}, got {found}: {error}"
    else:
        raise AssertionError(f"expected {code} {status}, but the request succeeded")
