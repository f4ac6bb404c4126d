"""DuckDB with httpfs, on the S3 server that the AWS variables name: httpfs.py SETUP_SQL. It talks as peer.py does."""

import json
import os
import sys
import time

import duckdb
from duckdb_extensions import import_extension

import_extension("httpfs")
connection = duckdb.connect(config={"threads": 32, "enable_external_file_cache": False})
connection.execute("LOAD httpfs")
connection.execute(
    "CREATE SECRET (TYPE s3, KEY_ID ?, SECRET ?, ENDPOINT ?, URL_STYLE 'path', USE_SSL false)",
    [os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"], os.environ["AWS_ENDPOINT_URL"].removeprefix("http://")],
)
connection.execute(sys.argv[1])
for line in sys.stdin:
    started = time.perf_counter()
    rows = connection.execute(json.loads(line)["sql"]).fetchall()
    print(json.dumps({"seconds": time.perf_counter() - started, "rows": rows}, default=str), flush=True)
