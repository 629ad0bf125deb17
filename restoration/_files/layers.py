"""GeoJSON and GeoPackage files as GeoDataFrames, for tables whose rows are features."""

from __future__ import annotations

import io
import json
import warnings
from typing import TYPE_CHECKING, Any

from restoration._errors import InputError
from restoration._files.documents import parse_json

if TYPE_CHECKING:
    import geopandas as gpd

SQLITE = b"SQLite format 3\x00"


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
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    document = parse_json(text, label, "GeoJSON")
    try:
        features = [document] if document.get("type") == "Feature" else document["features"]
        rows = [
            {name: _cell(value) for name, value in (feature.get("properties") or {}).items()}
            for feature in features
        ]
        shapes = [shape(each["geometry"]) if each.get("geometry") else None for each in features]
        crs = document["crs"]["properties"]["name"] if document.get("crs") else "EPSG:4326"
        table = pd.DataFrame(rows, dtype=object).drop(columns="geometry", errors="ignore")
        layer = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    except (
        AttributeError,
        LookupError,
        RuntimeError,
        ShapelyError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            f"{label} is not a GeoJSON FeatureCollection (at {error}). Export it again."
        ) from None
    ids = [feature.get("id") for feature in features]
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
