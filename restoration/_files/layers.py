"""Map layers: the features of any GeoJSON, and GeoDataFrames for tables whose rows are such."""

from __future__ import annotations

import io
import json
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from restoration._errors import InputError, taking_apart
from restoration._files.documents import parse_json

if TYPE_CHECKING:
    import geopandas as gpd

SQLITE = b"SQLite format 3\x00"


class Feature(NamedTuple):
    """A GeoJSON feature, whose shapely geometry may be None."""

    id: Any
    properties: dict[str, Any]
    shape: Any


def read_features(source: Any, label: str, most: int | None = None) -> tuple[list[Feature], Any]:
    """Those of GeoJSON, of what can give it, or of a list of either; and any CRS that it names."""
    import shapely.geometry

    document = getattr(source, "__geo_interface__", source)
    document = document if isinstance(document, Mapping) else {"features": document}
    crs, listed = getattr(source, "crs", document.get("crs")), document.get("features", [document])
    if isinstance(crs, Mapping):  # As older GeoJSON, and QGIS, write it.
        crs = crs["properties"].get("name") if isinstance(crs.get("properties"), Mapping) else None
    if not isinstance(listed, list | tuple):
        raise InputError(f"{label} is not GeoJSON, whose features must be a list. Export it again.")
    features = []
    for number, given in enumerate(listed[:most], 1):
        problem = f"{label}, feature {number} is not a valid GeoJSON point, line or polygon"
        with taking_apart(problem, "Export it again.", shapely.errors.ShapelyError):
            each = getattr(given, "__geo_interface__", given)
            properties = each.get("properties") or ({} if "type" in each else each)
            geometry = each.get("geometry", None if each.get("type") in (None, "Feature") else each)
            shape = shapely.geometry.shape(geometry) if geometry else None
            features.append(Feature(each.get("id"), dict(properties), shape))
    return features, crs


def geopackage_layers(content: bytes, label: str) -> dict[str, gpd.GeoDataFrame]:
    """Each layer by its name."""
    import geopandas as gpd

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Bytes have no extension, which GDAL remarks on.
            names = gpd.list_layers(io.BytesIO(content))["name"]
            return {
                name: _as_points(gpd.read_file(io.BytesIO(content), layer=name)) for name in names
            }
    except (RuntimeError, ValueError):
        raise InputError(
            f"{label} is not a GeoPackage that can be read. Export it again, or as GeoJSON."
        ) from None


def geojson_layer(text: str, label: str) -> gpd.GeoDataFrame:
    """The features, in lon and lat unless the file names another CRS."""
    import geopandas as gpd
    import pandas as pd

    document = parse_json(text, label, "GeoJSON")
    if "features" not in document and document.get("type") != "Feature":
        raise InputError(f"{label} is not a GeoJSON FeatureCollection. Export it again.")
    features, crs = read_features(document, label)
    rows = [{name: _cell(value) for name, value in each.properties.items()} for each in features]
    table = pd.DataFrame(rows, dtype=object).drop(columns="geometry", errors="ignore")
    with taking_apart(f"{label} has an unknown CRS", "Export it in EPSG:4326.", RuntimeError):
        layer = gpd.GeoDataFrame(table, geometry=[each.shape for each in features], crs=crs or 4326)
    ids = [feature.id for feature in features]
    # Many tools number the features anew at each export, and such numbers name nothing.
    if not {str(each) for each in ids} <= {"None", *map(str, range(len(ids) + 1))}:
        layer["feature_id"] = ids
    if not features:
        layer["type"] = None  # With no damage there is no property to show what the layer holds.
    return _as_points(layer)


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return json.dumps(value) if isinstance(value, dict) else value


def _as_points(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A line stands for its middle. Its ends would be as near to the spans on either side."""
    import shapely

    if not hasattr(layer, "to_crs"):
        return layer
    shapes = layer.geometry.to_numpy().copy()
    is_line = shapely.get_dimensions(shapes) == 1
    shapes[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return layer.set_geometry(shapes, crs=layer.crs)
