"""Known formats that are not read, so that the message can name them."""

import re

_MAP = "Export it as GeoJSON."
_CAD = "Export an outline as DXF, or a solid as STL."
_SOLID = "Export it as STL."
_DRAWING = "Export it as SVG or PNG."
_TABLE = "Export the coordinates as CSV."
_PACKED = "Unpack it, and give the file inside."

# What the file's bytes start with.
_BINARY = [
    (rb"PK\x03\x04.{26}(?:3D/|_rels/\.rels.*3D/)", "a 3MF model", _SOLID),
    (rb"PK\x03\x04", "a zip archive, such as an Excel workbook, a KMZ, a 3MF or an .npz result",
     "Unpack it, or export the content as CSV, GeoJSON or STL."),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook or another Office or CAD document", _TABLE),
    (rb"BZh\d1AY", "compressed with bzip2", _PACKED),
    (rb"\xfd7zXZ", "compressed with xz", _PACKED),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _PACKED),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _PACKED),
    (rb"Rar!\x1a", "a RAR archive", _PACKED),
    (rb".{257}ustar[\0 ]", "a tar archive", _PACKED),
    (rb"\0\0\x27\x0a", "an Esri shapefile", _MAP),
    (rb"SQLite format 3", "a GeoPackage or another SQLite database", _MAP),
    (rb"fgb\x03", "FlatGeobuf", _MAP),
    (rb"\x01[\x03\x06]\0\0[\0 ].\0\0|\0[\0 ]\0\0[\x03\x06]\0\0", "well-known binary (WKB)", _MAP),
    (rb"PAR1\x15", "Parquet", "Export it as CSV or GeoJSON."),
    (rb"\x93NUMPY", "a NumPy array", _TABLE),
    (rb"\x89HDF", "HDF5", _TABLE),
    (rb"CDF[\x01\x02\x05]", "NetCDF", _TABLE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _TABLE),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _TABLE),
    (rb"%PDF", "a PDF document", _DRAWING),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "PostScript (EPS)", _DRAWING),
    (rb"8BPS\0", "a Photoshop document", _DRAWING),
    (rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF", "a Windows metafile (WMF or EMF)", _DRAWING),
    (rb"\0\0\0.ftyp", "a HEIC or AVIF picture, or a video", "Export it as PNG."),
    (rb"AC10\d\d\0", "an AutoCAD DWG drawing", _CAD),
    (rb"3D Geometry File Format", "a Rhino 3DM model", _CAD),
    (rb"glTF[\x01\x02]", "glTF (GLB)", _SOLID),
    (rb"Kaydara FBX|; FBX \d", "FBX", _SOLID),
    (rb"BLENDER[-_\d]", "a Blender file", _SOLID),
]  # fmt: skip

_XML = r"(?:<[?!](?:--.*?--|[^>]*+)>\s*+)*+<(?:\w+:)?"
# What its text starts with.
_TEXT = [
    (_XML + r"kml\b", "KML", _MAP),
    (_XML + r"gpx\b", "GPX", _MAP),
    (_XML + r"osm\b", "OpenStreetMap XML", _MAP),
    (_XML + r"(?!svg)[^>]*opengis\.net/gml", "GML", _MAP),
    (_XML + r"(?i:html)\b|<!(?i:doctype html)", "a web page (HTML)", "Download the file itself."),
    (_XML + r"COLLADA\b", "COLLADA", _SOLID),
    (_XML + r"X3D\b|#VRML V", "X3D or VRML", _SOLID),
    (_XML + r"VTKFile\b|# vtk DataFile", "a VTK file", _SOLID),
    (r'\{.*?"type"\s*+:\s*+"Topology"', "TopoJSON", _MAP),
    (r'\{(?!.*"coordinates").*?(?:"esriGeometry|"rings"\s*+:\s*+\[\s*+\[)', "Esri JSON", _MAP),
    (r'\{(?!.*"coordinates").*?"asset"\s*+:\s*+\{', "glTF", _SOLID),
    (r"\{\\rtf", "rich text (RTF)", "Save it as plain text."),
    (r"0[01](?:0[36]0000[02]0|[02]000000[36])[0-9A-Fa-f]{64}", "well-known binary (WKB)", _MAP),
    (r"ISO-10303-21", "a STEP model", _CAD),
    (r"[^\n]{0,72}S[ 0]{6}1\n", "an IGES model", _CAD),
    (r"\$MeshFormat|\$NOD\b", "a Gmsh mesh", _SOLID),
    (r"(?:#[^\n]*+\s++)*+MeshVersionFormatted", "a Medit mesh", "Export its surface as STL."),
    (r"(?:G04[^\n]*+\n|%[^\n]*+\n)*?%FS[LT]A", "a Gerber file", _CAD),
    (r"version https://git-lfs", "a Git LFS pointer", "Download the file itself."),
]


def refuse_foreign(data: bytes, head: str) -> None:
    """`head` is the start of `data` as text."""
    start = head.lstrip()[:4000]
    known = [row[1:] for row in _BINARY if re.match(row[0], data[:300], re.DOTALL)]
    for kind, remedy in known or [row[1:] for row in _TEXT if re.match(row[0], start, re.DOTALL)]:
        raise ValueError(f"The file is {kind}, which is not read. {remedy}")
