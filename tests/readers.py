"""Each of our readers with a good sample, for the property tests and the fuzzer to damage."""

import io
import json
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import mrsl
from mrsl.formats.tables.instance_writing import instance_contents
from tests.samples import FIXTURES, instance_of, tiny, tiny_plan

TINY = FIXTURES / "tiny.json"
_WORKBOOK = instance_contents(instance_of(tiny()), lists_as_sheets=True).as_workbook()
_FOLDER = {
    "patients.csv": b"id,x,y,severity\na,1,2,3\n",
    "sites.csv": b"id,x,y,fixed_cost,capacity_cost,operating_cost\ns,0,0,1,1,1\n",
    "depots.csv": b"id,x,y,stock.kit\nd,0,0,1\n",
    "shelters.csv": b"site,capacity\nwest,1\n",
    "assignments.csv": b"patient,site\na,west\n",
}


class Target(NamedTuple):
    file: str
    load: Callable
    sample: bytes


def _brought(table, **options):
    return lambda path: mrsl.load_instance(TINY, mrsl.ReadOptions(**{table: path}, **options))


def _in_folder(load):
    def from_folder(path):
        for name, content in _FOLDER.items():
            if not (other := path.with_name(name)).exists():
                other.write_bytes(content)
        return load(path.parent)

    return from_folder


def _as_setting(path):
    lines = (
        line.partition("=")
        for line in path.read_bytes().decode(errors="surrogateescape").splitlines()
    )
    return mrsl.load_instance(
        TINY, mrsl.ReadOptions(settings={key: value for key, _, value in lines})
    )


def _sheet(number):
    """A part of the workbook, since damage to the zip around it would seldom get that far."""
    part = f"xl/worksheets/sheet{number}.xml"

    def load(path):
        with (
            zipfile.ZipFile(io.BytesIO(_WORKBOOK)) as old,
            zipfile.ZipFile(path.with_suffix(".xlsx"), "w") as new,
        ):
            for name in old.namelist():
                new.writestr(name, path.read_bytes() if name == part else old.read(name))
        return mrsl.load_instance(path.with_suffix(".xlsx"))

    return Target("sheet.xml", load, zipfile.ZipFile(io.BytesIO(_WORKBOOK)).read(part))


READERS = {
    "instance": Target("a.json", mrsl.load_instance, TINY.read_bytes()),
    "solution": Target("a.json", mrsl.load_solution, json.dumps(tiny_plan()).encode()),
    "sites": Target(
        "a.csv",
        _brought("sites"),
        "목록\nID;시설명;x;y;fixed cost;capacity_cost;operating_cost;capacity;status\n"
        '#a;#b\n7;"가;나";1,5;2;$1.000,5;1;2;1 000;Required\n;다;3;9;5;6;7;;\n'.encode(
            "cp949", "ignore"
        ),
    ),
    "depots": Target(
        "a.csv", _brought("depots"), b"name,x,y,kit,stock\nA,1,2,unlimited,\nB,3,4.5,,unlimited\n"
    ),
    "degrees": Target(
        "a.csv",
        _brought("patients", settings={"sites": "[]", "depots": "[]"}),
        "name,lat,lon,wkt,severity\nA,35°10'N,129.5,POINT (1 2),3\n".encode(),
    ),
    "long": Target(
        "a.csv", _brought("distances"), b"from,to,distance\na,west,1.5\nb,east,\nstore,west,2\n"
    ),
    "matrix": Target("a.csv", _brought("distances"), b",west,east\na,1.5,\nb,2,7\n"),
    "geojson": Target(
        "a.geojson",
        _brought("depots"),
        b'{"crs":{"properties":{"name":"EPSG:3857"}},"features":['
        b'{"id":1,"properties":{"name":"A","kit":3},'
        b'"geometry":{"type":"Point","coordinates":[1,2]}},'
        b'{"properties":null,"geometry":{"type":"MultiPolygon","coordinates":[[[[0,0],[1,0],[0,1],[0,0]]]]}}]}',
    ),
    "settings": Target(
        "settings.toml",
        _in_folder(mrsl.load_instance),
        b'budget = 5\nsupplies = [{id = "kit", unit_cost = 1, volume = 1}]\n'
        b'classes = [{id = "c", min_severity = 0, needs = {kit = 1}}]\n'
        b"[vehicle]\nvolume = 1\ncost = 1\ncost_per_distance = 1\n",
    ),
    "set": Target(
        "a.txt",
        _as_setting,
        b"budget=1,000\nclasses.mild.needs.kit=2\nsites.max_capacity=3\ndepots.stock.kit=4\nobjective={min_distance=1}",
    ),
    "plan": Target(
        "shipments.csv",
        _in_folder(mrsl.load_solution),
        b"depot,site,supply,quantity\nstore,west,kit,4.5\n",
    ),
    "plan settings": Target(
        "plan.toml",
        _in_folder(mrsl.load_solution),
        b'tables_sha256 = "0"\n[summary]\ncost = 1\n[solver]\nstatus = "optimal"\n',
    ),
    "workbook": Target("a.xlsx", mrsl.load_instance, _WORKBOOK),
    "sites sheet": _sheet(2),
    "settings sheet": _sheet(6),
}


def read(name, content, folder):
    target = READERS[name]
    (folder / target.file).write_bytes(content)
    return target.load(folder / target.file).map_err(str)
