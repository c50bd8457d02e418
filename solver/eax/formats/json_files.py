"""JSON: the table of a routing service such as OSRM, a list of records, and GeoJSON points."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from eax.errors import InputError
from eax.formats.arrays import instance_of_array
from eax.formats.text import LineError
from eax.problem.instance import Instance
from eax.problem.metrics import is_metric
from eax.problem.titles import chosen_measure, titles_name_axes


def parse_json(text: str, metric: str | None, scale: float | None) -> Instance:
    """The instance in an object or a list of objects. `metric` may name one of several tables."""
    try:
        return _instance(load_json(text), metric, scale)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            "This JSON holds no instance. It needs a matrix under a key such as 'durations', "
            "a list of objects with x and y or lat and lon, or GeoJSON points."
        ) from None


def load_json(text: str) -> Any:
    """The value in `text`."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise LineError(getattr(error, "lineno", None), "Not valid JSON.") from None


def _instance(document: Any, metric: str | None, scale: float | None) -> Instance:
    if isinstance(document, list):
        columns = {key: [record.get(key) for record in document] for key in document[0]}
        flat = {key: each for key, each in columns.items() if not isinstance(each[0], list | dict)}
        return Instance.from_points(flat, metric, scale)  # type: ignore[arg-type]
    if document.get("type") == "FeatureCollection":
        return _instance(list(map(_place, document["features"])), metric, scale)
    lists = {key: each for key, each in document.items() if isinstance(each, list) and each}
    tables = [key for key, each in lists.items() if isinstance(each[0], list)]
    if not tables:
        if records := [each for each in lists.values() if isinstance(each[0], dict)]:
            return _instance(records[0], metric, scale)
        if titles_name_axes(list(lists)):
            return Instance.from_points(lists, metric, scale)  # type: ignore[arg-type]
        (_, _), *_ = points = np.array(list(document.values()), float)  # a pair for each name
        return replace(Instance.from_points(points, metric, scale), ids=tuple(document))
    measure = None if metric is None or (is_metric(metric) and metric not in tables) else metric
    key = chosen_measure(tables, measure)
    array = np.nan_to_num(np.array(lists[key], float), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    metric = "EXPLICIT" if key in ("durations", "distances") else None if measure else metric
    instance = instance_of_array(array, metric, scale)
    for names in map(lists.get, ("index", "names", "ids", "labels")):
        if names and len(names) == instance.cities and isinstance(names[0], str):
            return replace(instance, ids=tuple(map(str, names)))
    return _with_waypoints(instance, document.get("sources"), document.get("destinations"))


def _place(feature: dict[str, Any]) -> dict[str, Any]:
    longitude, latitude = map(float, feature["geometry"]["coordinates"][:2])
    names = {"id": feature.get("id"), **(feature.get("properties") or {})}
    texts = {key: each for key, each in names.items() if key == "id" or isinstance(each, str)}
    return {**texts, "lat": latitude, "lon": longitude}


def _with_waypoints(instance: Instance, sources: Any, destinations: Any) -> Instance:
    """OSRM names a waypoint after its street, so the names are ids only if they all differ."""
    if not sources or not isinstance(sources[0], dict) or len(sources) != instance.cities:
        return instance
    places = [each["location"] for each in sources]
    if destinations and places != [each["location"] for each in destinations]:
        raise InputError("The sources and the destinations differ. A tour needs the same for both.")
    names = tuple(str(each.get("name") or "") for each in sources)
    ids = names if all(names) and len(set(names)) == len(names) else None
    return replace(instance, ids=ids, display=np.array(places, float).reshape(len(places), 2))
