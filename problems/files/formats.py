"""The table of formats. A file whose ending or first bytes name one is never guessed as text."""

import codecs
import re
from collections.abc import Callable
from typing import NamedTuple

from ..catalogue import PROBLEMS
from ..contract.files import Content, OwnFormat
from ..contract.problem import Problem
from ..inputs import InputError
from . import arrays, documents, libsvm, matlab, mesh, molecules, scans, sheets, typed
from .decoding import lines_of
from .request import Request
from .source import Source
from .text import read_text
from .tsplib import read_tsplib

_TABLE_OPTIONS = ("columns", "group_by")
_TEXT_OPTIONS = (*_TABLE_OPTIONS, "delimiter", "decimal", "header", "skip_rows")


class Format(NamedTuple):
    """How to recognise a kind of file, and how to read it."""

    name: str
    #: With spaces between several.
    endings: str
    #: A regular expression for its first bytes, if they are distinctive.
    mark: bytes = b""
    #: None for a format that is recognised only so that its refusal can name it.
    read: Callable[[Source, Request], Content] | None = None
    #: The options of `read` that apply to it.
    options: tuple[str, ...] = ()


TEXT = Format("text", "", read=read_text, options=_TEXT_OPTIONS)
FORMATS = (
    Format("NumPy", ".npy", rb"\x93NUMPY", arrays.read_npy, _TABLE_OPTIONS),
    Format("NumPy", ".npz", rb"PK\x03\x04.{26}[\w-]+\.npy", arrays.read_npz),
    Format("MATLAB", ".mat", rb"MATLAB \d\.\d MAT", matlab.read_mat),
    Format(
        "Excel",
        ".xlsx .xlsm",
        rb"PK\x03\x04.{26}(\[Content_Types|xl/|_rels/|docProps/)",
        sheets.read_xlsx,
        (*_TABLE_OPTIONS, "decimal", "header", "skip_rows", "sheet"),
    ),
    Format("Parquet", ".parquet .pq", rb"PAR1[\x00-\x1f]", typed.read_parquet, _TABLE_OPTIONS),
    Format(
        "JSON",
        ".json .geojson .geojsonl .geojsons .jsonl .ndjson",
        rb'\s*(\{\s*"|\[\s*[\[{])',
        documents.read_json,
        (*_TABLE_OPTIONS, "header"),
    ),
    Format(
        "TSPLIB", ".tsp .vrp", rb"(NAME|TYPE|COMMENT) *:.*?\n(DIMENSION|NODE_COORD)", read_tsplib
    ),
    Format("PLY", ".ply", rb"ply\r?\n", mesh.read_ply),
    Format("STL", ".stl", rb"solid\b[^\n]*\n\s*facet", mesh.read_stl),
    Format(
        "OBJ", ".obj", rb"((#|mtllib|o |g )[^\n]*\n|\s)*v([ \t]+\S+){3}.*?\nf[ \t]", mesh.read_obj
    ),
    Format("OFF", ".off", rb"(#[^\n]*\n|\s)*(ST)?C?N?4?n?OFF(\s|\d)", mesh.read_off),
    Format(
        "PDB",
        ".pdb .ent .pqr",
        rb"(HEADER {4}|CRYST1|MODEL {5}|(ATOM  |HETATM) *\d+ )",
        molecules.read_pdb,
    ),
    Format(
        "XYZ",
        ".xyz .extxyz .xyzn .xyzrgb .xyzr .pts",
        rb"\s*\d+\s*?\n[^\n]*Properties=",
        scans.read_scan,
        _TEXT_OPTIONS,
    ),
    Format(
        "LIBSVM",
        ".libsvm .svm .svmlight",
        rb"(#[^\n]*\n|\s)*+[-+]?[\d.]++([ \t]+(\d+|qid):[-+.\deE]*+)++([ \t]*[#\r\n]|[ \t\d]*$)",
        libsvm.read_libsvm,
    ),
)
REFUSED = (
    Format("old Excel", ".xls .xlsb", rb"\xd0\xcf\x11\xe0"),
    Format("OpenDocument", ".ods .numbers", rb"PK\x03\x04.{26}mimetype"),
    Format("ZIP", ".zip", rb"PK\x03\x04"),
    Format("archive", ".tar .tgz .7z .rar .zst", rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar"),
    Format("LAS", ".las .laz", rb"LASF"),
    Format("PCD", ".pcd", rb"# \.PCD|VERSION \.?\d[^\n]*\nFIELDS"),
    Format("PTX or E57 scan", ".ptx .e57", rb"ASTM-E57"),
    Format("VTK", ".vtk .vtp .vtu", rb"# vtk DataFile"),
    Format("glTF or other 3-D scene", ".gltf .glb .fbx .dae .3mf .3ds .wrl .x3d", rb"glTF\x02"),
    Format("CAD", ".dxf .dwg .step .stp .iges .igs", rb"ISO-10303|\s*0\s+SECTION"),
    Format("finite-element mesh", ".msh .mesh .node .poly .ele", rb"\$MeshFormat|MeshVersion"),
    Format("molecule", ".cif .mmcif .sdf .mol .mol2 .gro", rb"data_\w+\s+(#|_|loop_)|@<TRIPOS>"),
    Format(
        "GIS", ".shp .gpkg .kmz .wkt .topojson", rb"\x00\x00\x27\x0a|(MULTI)?(POINT|POLYGON) ?\("
    ),
    Format("XML", ".xml .kml .gpx .gml .svg .html .htm .osm", rb"\s*<(\?xml|!DOCTYPE|html)"),
    Format("HDF5 or NetCDF", ".h5 .hdf5 .nc", rb"\x89HDF|CDF[\x01\x02]"),
    Format("Arrow", ".feather .arrow", rb"ARROW1"),
    Format("pickle", ".pkl .pickle .pt .joblib", rb"\x80[\x02-\x05]"),
    Format(
        "R, Stata or SPSS data",
        ".rds .rda .rdata .dta .sav .arff",
        rb"(?i)(%[^\n]*\n|\s)*@relation",
    ),
    Format("Matrix Market", ".mtx", rb"%%MatrixMarket"),
    Format("conic model", ".cbf .ptf"),
    Format("SQLite", ".sqlite .db", rb"SQLite format"),
    Format(
        "PDF or image", ".pdf .png .jpg .jpeg .gif .tif .tiff", rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8"
    ),
)


def find_format(source: Source, problem: type[Problem]) -> Format:
    """The format that the file's ending names, or else its first bytes; text by default."""
    formats = _formats_for(problem)
    head = source.read(1024).removeprefix(codecs.BOM_UTF8)
    by_ending = (one for one in formats if source.ending in one.endings.split())
    by_mark = (one for one in formats if one.mark and re.match(one.mark, head, re.DOTALL))
    found = next(by_ending, None) or next(by_mark, TEXT)
    if found.read is None:
        raise InputError(f"{found.name} files are not read; save the points as CSV or .npy")
    return found


def _formats_for(problem: type[Problem]) -> list[Format]:
    """All formats, in the order in which they are tried."""
    own = [_as_format(one, problem) for one in problem.files.formats]
    others = [_as_format(one, kind) for kind in PROBLEMS.values() for one in kind.files.formats]
    return [*own, *FORMATS, *others, *REFUSED]


def _as_format(own: OwnFormat, owner: type[Problem]) -> Format:
    def read(source: Source, request: Request) -> Content:
        if request.problem is not owner:
            raise InputError(f"{own.name} files are for {owner.name}, not {request.problem.name}")
        return own.read(source.name, lines_of(source))

    return Format(own.name, own.endings, own.mark, read)
