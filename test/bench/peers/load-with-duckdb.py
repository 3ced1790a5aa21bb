"""Loads the fixes of the lake in argv[1] into the MySQL database in DATABASE_URL, with a distance for each vehicle and period."""

import os
import sys
from importlib.resources import files
from urllib.parse import unquote, urlsplit

import duckdb


def literal(text):
    return "'" + str(text).replace("'", "''") + "'"


url = urlsplit(os.environ["DATABASE_URL"])
extension = files("duckdb_extension_mysql_scanner") / f"extensions/v{duckdb.__version__}/mysql_scanner.duckdb_extension"

# No contender uses TLS. The columns are spelled out, which spares DuckDB from guessing them, and the JSON is read once.
duckdb.connect(config={"autoinstall_known_extensions": False}).execute(f"""
    load {literal(extension)};
    create secret (
        type mysql, host {literal(url.hostname)}, port {url.port}, database {literal(url.path[1:])},
        user {literal(url.username)}, password {literal(unquote(url.password))}, ssl_mode 'disabled');
    attach '' as warehouse (type mysql);

    create table events as
    select organization_id, "on" as subject, "at" as event_time, data.id, data.start, data.finish,
        data.location."at" as gps_time, data.location.lat, data.location.lng
    from read_json({literal(sys.argv[1] + "/**/*-events.txt")}, format = 'newline_delimited', columns = {{
        organization_id: 'varchar', "on": 'varchar', "at": 'timestamp',
        data: 'struct(id varchar, start timestamp, finish timestamp, location struct(lat double, lng double, "at" timestamp))'
    }});

    create view fixes as
    select organization_id, id as vehicle_id, gps_time, event_time, lat, lng from events where gps_time is not null;

    create table warehouse.fixes as from fixes;

    create table warehouse.distances as
    with hops as (
        select f.organization_id, p.id as period_id, f.vehicle_id, radians(f.lat) as lat, radians(f.lng) as lng,
            radians(lag(f.lat) over track) as last_lat, radians(lag(f.lng) over track) as last_lng
        from fixes f
        join (from events where subject = 'operating_period') p
            on p.organization_id = f.organization_id and f.gps_time between p.start and p.finish
        window track as (partition by f.organization_id, p.id, f.vehicle_id order by f.gps_time))
    select organization_id, period_id, vehicle_id,
        sum(2 * 6371008.8 * asin(sqrt(
            sin((lat - last_lat) / 2) ^ 2 + cos(lat) * cos(last_lat) * sin((lng - last_lng) / 2) ^ 2))) as distance_m
    from hops
    group by all;
""")
