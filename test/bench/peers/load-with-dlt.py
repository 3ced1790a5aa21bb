"""Loads the events of the lake in argv[1] into the MySQL database in DATABASE_URL."""

import os
import sys

import dlt
from dlt.sources.filesystem import filesystem, read_jsonl
from sqlalchemy import create_engine, make_url

url = make_url(os.environ["DATABASE_URL"]).set(drivername="mysql+pymysql")
# No contender uses TLS.
engine = create_engine(url, connect_args={"ssl_disabled": True})

events = filesystem(bucket_url=sys.argv[1], file_glob="**/*-events.txt") | read_jsonl()
pipeline = dlt.pipeline("bench", destination=dlt.destinations.sqlalchemy(engine), dataset_name=url.database)
pipeline.run(events.with_name("events"))
