"""Scans and stability results as versioned JSON."""

from typing import Any

import numpy as np

from continuation.documents import Document, Format, Readers, require, restored, restored_fields
from continuation.linear.results import Scan, Stability
from continuation.model import Model
from continuation.plain import attributes

_SCAN = Format("scan", 1)
_STABILITY = Format("stability", 1)


def located_data(result: Any) -> dict[str, Any]:
    """A crossing or a point. Of its model only the numbers are kept, since the equations stand once."""
    model = result.model
    return attributes(result) | {"model": {"parameters": model.parameters, "equilibrium": model.equilibrium}}


def located_readers(base: Model) -> Readers:
    """Reads what `located_data` made of a model, given the model that has the equations."""

    def read(data: Any) -> Model:
        numbers = restored(dict[str, dict[str, float]], data, {}, "a model")
        require(
            numbers["parameters"].keys() == base.parameters.keys(), "its models differ in their parameters"
        )
        state = np.array([numbers["equilibrium"][name] for name in base.variables])
        return base.with_state(numbers["parameters"], state)

    return {Model: read}


def scan_data(scan: Scan) -> dict[str, Any]:
    crossings = [located_data(crossing) for crossing in scan.crossings]
    first = scan.first and located_data(scan.first)
    return _SCAN.stamped(attributes(scan) | {"crossings": crossings, "first": first})


def read_scan(document: Document) -> Scan:
    with _SCAN.reading(document) as data:
        model = Model.from_dict(data["model"])
        fields = restored_fields(Scan, data, located_readers(model), model=model)
        if fields["first"]:
            same = [one for one in fields["crossings"] if _place(one) == _place(fields["first"])]
            require(same, "its first crossing is not among its crossings")
            fields["first"] = same[0]
        scan = Scan(**fields)
        shapes = {scan.equilibrium[name].shape for name in model.variables} | {scan.values.shape}
        require(shapes == {(len(scan.unstable_counts) + 1,)}, "its arrays differ in length")
        return scan


def _place(crossing: Any) -> tuple[Any, ...]:
    return crossing.value, crossing.kind, crossing.mode, crossing.omega


def stability_data(result: Stability) -> dict[str, Any]:
    return _STABILITY.stamped(attributes(result))


def read_stability(document: Document) -> Stability:
    with _STABILITY.reading(document) as data:
        return restored(Stability, data, {Model: Model.from_dict})
