import copy
import dataclasses
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from continuation import Atlas, Diagram, InputError, Model, scan, stability, trace
from continuation.diagram.storage import read_diagram
from continuation.documents import Document
from continuation.linear import storage
from continuation.plain import json_text

SAMPLES = Path(__file__).with_name("samples")
SAMPLE = SAMPLES / "atlas-1/diagrams/d=1.0.json"
DOMAINS = {
    "interval": {"kind": "interval", "length": "2*pi", "boundary": "neumann"},
    "rectangle": {"kind": "rectangle", "lengths": [3, 4], "boundary": "neumann"},
    "unbounded": {"kind": "unbounded"},
}


def cells(domain):
    equations = {"u": "laplace(u) - χ*div(u*grad(v)) + u*(1 - u(t - tau))", "v": "laplace(v) + u - v"}
    return Model(equations, {"χ": 5, "tau": 1}, domain=DOMAINS[domain], equilibrium={"u": 1, "v": 1})


def assert_same(loaded, original, place="result"):
    if isinstance(original, Model):
        assert loaded.parameters == original.parameters and loaded.equations == original.equations, place
        assert loaded.equilibrium == original.equilibrium and loaded.domain == original.domain, place
    elif dataclasses.is_dataclass(original):
        for field in dataclasses.fields(original):
            assert_same(getattr(loaded, field.name), getattr(original, field.name), f"{place}.{field.name}")
    elif isinstance(original, Mapping):
        assert_same(tuple(loaded.items()), tuple(original.items()), place)
    elif isinstance(original, tuple):
        assert isinstance(loaded, tuple), place
        for one, other in zip(loaded, original, strict=True):
            assert_same(one, other, place)
    else:
        np.testing.assert_array_equal(loaded, original, place, strict=True)


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_diagram_comes_back_whole(domain, tmp_path):
    diagram = trace(cells(domain), x=("χ", 0.5, 6, "log"), y=("tau", 0, 2))
    diagram.save(tmp_path / "d.json")
    json.loads((tmp_path / "d.json").read_text(), parse_constant=pytest.fail)
    loaded = Diagram.load(tmp_path / "d.json")
    assert_same(loaded, diagram)
    assert loaded.first_curve and all(arc in loaded.arcs for arc in loaded.first_curve)
    assert loaded.graph.number_of_edges() == len(diagram.arcs) and str(loaded) == str(diagram)
    assert loaded.region_at(1, 1).stable
    assert (loaded.region_at(5.5, 0.1).unstable_count == math.inf) == (domain == "unbounded")
    loaded.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "d.json").read_bytes()


def test_a_fold_with_no_equilibrium_beyond_it_comes_back(tmp_path):
    model = Model({"x": "a + b*x - x^2"}, {"a": 1, "b": 0}, equilibrium={"x": 1})
    diagram = trace(model, x=("a", -1, 1), y=("b", -1, 1))
    assert None in [region.unstable_count for region in diagram.regions]
    diagram.save(tmp_path / "d.json")
    assert_same(Diagram.load(tmp_path / "d.json"), diagram)


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_scan_and_a_stability_result_come_back_whole(domain):
    along, here = scan(cells(domain), ("χ", 0, 6)), stability(cells(domain))
    loaded = storage.read_scan(Document("scan", json.loads(json_text(storage.scan_data(along)))))
    assert_same(loaded, along)
    assert loaded.first is loaded.crossings[0]
    assert_same(
        storage.read_stability(Document("here", json.loads(json_text(storage.stability_data(here))))), here
    )


def test_files_of_format_version_1_still_load():
    atlas = Atlas.load(SAMPLES / "atlas-1")
    diagram = atlas.diagram(atlas.entries[0])
    (corner,) = (point for point in diagram.points if point.modes == (2, 0))
    assert (corner.x, corner.y, corner.model.parameters["chi"]) == pytest.approx((4, math.pi / 2, 4))
    assert diagram.region_at(1, 1).stable and len(atlas.points) == len(diagram.points)
    assert storage.read_scan(Document.read(SAMPLES / "scan-1.json")).first.value == pytest.approx(4)
    assert storage.read_stability(Document.read(SAMPLES / "stability-1.json")).roots[0][0] == pytest.approx(
        1j
    )


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data.update(version=2), "version 2.*Upgrade modetrace"),
        (lambda data: data.pop("version"), "no version"),
        (lambda data: data.pop("format"), "not a saved result"),
        (lambda data: data.update(format="modetrace-scan"), "holds a saved scan"),
        (lambda data: data.pop("regions"), "regions is missing"),
        (lambda data: data.update(complete="yes"), "complete has a value of the wrong kind"),
        (lambda data: data["branches"][0]["x"].pop(), r"branches\[0\] differ in length"),
        (lambda data: data["arcs"][1].update(y=["a"]), r"arcs\[1\].y is not an array"),
        (lambda data: data["arcs"][0].update(branch=99), "not there"),
        (lambda data: data["first_curve"][0].update(arc=-1), "not there"),
        (lambda data: data["points"][0].update(x=math.nan), "NaN is not allowed"),
        (lambda data: data["points"][0].update(kind="other"), "unknown kind"),
        (lambda data: data["regions"][0].update(outline=[]), "not a ring"),
        (lambda data: data["x"].update(name="nothing"), "Unknown parameter"),
        (lambda data: data["model"]["equations"].update(u="__import__('os').getcwd()"), "is damaged"),
    ],
)
def test_damage_is_named(damage, message, tmp_path):
    data = json.loads(SAMPLE.read_text())
    damage(data)
    (tmp_path / "d.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"d.json.*{message}"):
        Diagram.load(tmp_path / "d.json")


@pytest.mark.parametrize(
    "content", [b"", b'{"format": "modetrace-dia', b"\x80\x04K\x01.", b"[" * 100_000, b"[1]"], ids=range(5)
)
def test_what_is_not_a_saved_result_is_refused(content, tmp_path):
    (tmp_path / "d.json").write_bytes(content)
    with pytest.raises(InputError, match="not a saved result"):
        Diagram.load(tmp_path / "d.json")


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.data(), st.sampled_from([None, True, -1, 10**400, 0.5, "x", "inf", [], [[]], [None], {}, {"x": 1}]))
def test_any_damage_gives_a_diagram_that_prints_or_our_error(choices, junk):
    data = holder = json.loads(SAMPLE.read_text())
    while True:
        key = choices.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (holder[key] and isinstance(holder[key], dict | list) and choices.draw(st.integers(0, 3))):
            break
        holder = holder[key]
    holder[key] = copy.deepcopy(junk)
    try:
        diagram = read_diagram(Document("d.json", data))
    except InputError as error:
        assert str(error).startswith("d.json")
    else:
        assert "Audit" in str(diagram)


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "d.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        Diagram.load(SAMPLE).save(tmp_path / "d.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
