"""Columns that would pass for coordinates, and coordinates that would not."""

import struct

import pytest

from pivotlab.problems import InputError, read

POINTS = [[0.5, 1.5], [6.5, 9.5], [3.5, 4.0]]


def table(header, row):
    rows = [row.format(x=x, y=y, i=i * i + 1) for i, (x, y) in enumerate(POINTS)]
    return "\n".join([header, *rows] if header else rows)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("WKT", "POINT ({x} {y})"),
        ("name;geom;year", "n{i};POINT({x} {y});1990"),
        ("geom,year", "SRID=4326;POINT M ({x} {y} 7),1990"),
        ("x,y,geometry", '{x},{y},"POLYGON ((0 0, 1 0, 0 1, 0 0))"'),
        ("name,position", 'n{i},"({x}, {y})"'),
        ("X.1,X,x,y", "{i},{i},{x},{y}"),
        ("X,lon,lat", "{i},{x},{y}"),
        ("V1,x,y", "{i},{x},{y}"),
        ("...1,a,b", "{i},{x},{y}"),
        ("timestamp,a,b", "{i}.5,{x},{y}"),
        ("time,x,y", "170000000{i},{x},{y}"),
        ("x,y,UnixTimeMillis", "{x},{y},170000000{i}000"),
        ("day,at,x,y", "0{i}.05.2020,12:0{i},{x},{y}"),
        ("", "2020-05-0{i}T12:00:00Z,{x},{y}"),
    ],
)
def test_the_points_alone_are_read(header, row, saved):
    assert read(saved("a.csv", table(header, row))).points.tolist() == POINTS


def test_points_as_postgis_writes_them(saved):
    cells = [struct.pack("<BIIdd", 1, 0x20000001, 4326, *point).hex().upper() for point in POINTS]
    problem = read(saved("a.csv", "floors,geom\n" + "".join(f"3,{cell}\n" for cell in cells)))
    assert problem.points.tolist() == POINTS


@pytest.mark.parametrize(
    "header",
    [
        "GPSLatitude,GPSLongitude",
        "lat_wgs84,lon_wgs84",
        "latDeg,lngDeg",
        "Breitengrad,Längengrad",
        "pickupLat,pickupLon",
    ],
)
def test_the_usual_names_of_degrees(header, saved):
    path = saved("a.csv", table(f"{header},speed", "{x},{y},{i}"))
    assert read(path, geographic=True).origin.globe.latitude_first


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("", "170000000{i},{x},{y}", "column 1 runs like a time stamp"),
        ("WKT,year", '"LINESTRING ({x} {y}, 0 0)",1', "holds a LINESTRING"),
        ("from,to", "POINT ({x} {y}),POINT (0 0)", "--columns from"),
        ("ra,dec", "12:0{i}:00,{y}", "'12:01:00' is not a number"),
    ],
)
def test_a_doubtful_column_is_refused(header, row, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved("a.csv", table(header, row)))


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("time,a,b", "{i}.5,{x},{y}", "may be a time stamp"),
        ("X,a,b", "{i},{x},{y}", "may be an id"),
        ("Aim X,Aim Y,Hit X,Hit Y", "1.5,1.5,{x},{y}", "two positions"),
    ],
)
def test_a_column_that_may_be_meant_draws_a_warning(header, row, warning, saved, caplog):
    assert read(saved("a.csv", table(header, row))).shape[1] == len(header.split(","))
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "1 1:2 3:2 # first\n-1 2:5\n+1.0 qid:4 3:1\n"),
        ("a.svm", "1 0:2 2:2\n-1 1:5\n1 2:1"),
    ],
)
def test_libsvm_gives_two_sets(name, text, saved):
    problem = read(saved(name, text), "distance")
    assert (problem.a.tolist(), problem.b.tolist()) == ([[0, 5, 0]], [[2, 0, 2], [0, 0, 1]])
