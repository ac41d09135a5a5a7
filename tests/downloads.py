"""Simulated downloads in the layouts of agencies, and a way to read them with their notes."""

import io
import warnings

from pickands import read_table


def read(*contents, **options):
    """The table and its notes."""
    streams = [io.BytesIO(c.encode() if isinstance(c, str) else c) for c in contents]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = read_table(streams, **options)
    return table, "\n".join(str(warning.message) for warning in caught)


def usgs_peaks(site, years, flows, codes=(), since=()):
    """``codes`` and ``since`` are by row."""
    text = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\tyear_last_pk\n"
    text += "5s\t15s\t10d\t8s\t33s\t8s\t4s\n"
    for i, (year, flow) in enumerate(zip(years, flows, strict=True)):
        code, last = dict(codes).get(i, ""), dict(since).get(i, "")
        text += f"USGS\t{site}\t{year}-04-1{i % 9}\t{flow:.0f}\t{code}\t{flow / 200:.2f}\t{last}\n"
    return text


def usgs_series(site, rows, zoned=False, parameter="00060"):
    """Each row has a time, perhaps a zone, a value and its code."""
    zone = "tz_cd\t" * zoned
    text = f"agency_cd\tsite_no\tdatetime\t{zone}1_{parameter}\t1_{parameter}_cd\n"
    text += "5s\t15s\t20d\t" + "6s\t" * zoned + "14n\t10s\n"
    return text + "".join("\t".join(map(str, ["USGS", site, *row])) + "\n" for row in rows)
