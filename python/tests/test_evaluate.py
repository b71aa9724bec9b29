"""Readings in every form that Python has for them."""

import io
import math
import tracemalloc
from decimal import Decimal

import gradus
import numpy as np
import pandas as pd
import pytest
from gradus import _arrays
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("name", ["tipper", "cruise", "heater", "greenhouse", "thermostat", "pump"])
@pytest.mark.parametrize("carry", [False, True])
def test_arrays_give_what_the_command_streams(command, tmp_path, name, carry):
    model, rng = gradus.example(name), np.random.default_rng(1)
    rows = pd.DataFrame({x: rng.uniform(*model.variable(x).range, 3000).round(3) for x in model.inputs})
    rows.to_csv(tmp_path / "rows.csv", index=False)
    (tmp_path / "model.rules").write_text(str(model.edited([f"drop expect {q}" for q in model.expectations])))
    printed = command("stream", "model.rules", "rows.csv", "--degrees", *["--carry"] * carry)
    theirs, ours = (
        pd.read_csv(io.StringIO(printed)),
        model.stream(carry=carry, degrees=True, details=True).evaluate(rows),
    )
    assert list(ours["status"]) == list(theirs["status"])
    numbers = ours.select_dtypes(float)
    assert_allclose(numbers, theirs[numbers.columns], rtol=0, atol=1e-9)
    plain = model.stream(carry=carry).evaluate(rows)
    assert_array_equal(plain, ours[plain.columns])


def test_scalars_of_every_type_give_one_float(tipper):
    expected = tipper.evaluate(service=3.0, food=8.0)
    assert expected == {"tip": pytest.approx(15.864304190)}
    for three in [3, np.float32(3), np.int8(3), np.float64(3), np.array(3), "3", Decimal(3)]:
        found = tipper.evaluate(service=three, food=8)
        assert found == expected and type(found["tip"]) is float
    row = {"service": 3, "food": 8, "note": object(), "tip": math.nan, 7: 1}
    assert (
        tipper.evaluate(row) == tipper.evaluate(pd.Series(row)) == tipper.evaluate({"service": 3}, food=8) == expected
    )
    great = tipper.variable("food")["great"]
    assert tipper.evaluate(service=3, food=great) == tipper.evaluate(service=3, food="great") != expected


@pytest.mark.parametrize("cells", [1 << 20, 4, 23, 100])
def test_any_shapes_broadcast_in_blocks_of_any_size(tipper, monkeypatch, cells):
    monkeypatch.setattr(_arrays, "BLOCK_CELLS", cells)
    service = np.asfortranarray(np.arange(24, dtype=">f4").reshape(2, 3, 4) / 4)[:, ::-1, None, :]
    food = np.arange(5, dtype=np.uint8)[:, None]
    found = tipper.evaluate(service=service, food=food)["tip"]
    one = np.vectorize(lambda x, y: tipper.evaluate(service=float(x), food=float(y))["tip"])
    assert found.shape == (2, 3, 5, 4)
    assert_array_equal(found, one(service, food))
    assert tipper.evaluate(service=np.empty((0, 3)), food=1)["tip"].shape == (0, 3)


@pytest.mark.parametrize(
    "service",
    [
        [3, math.nan],
        [3, None],
        ["3", math.nan],
        np.ma.array([3, -9999], mask=[False, True]),
        pd.Series([3, None], dtype="Int64"),
        pd.Series([3, None], dtype="Float64"),
        pd.Series([3, pd.NA], dtype=object),
        pd.Series(["3", None], dtype="category"),
    ],
)
def test_a_missing_reading_gives_nan_in_its_row_despite_a_default(tipper, service):
    model = tipper.edited("output tip : percent default 1")
    assert_allclose(model.evaluate(service=service, food=8)["tip"], [15.864304190, math.nan])
    assert math.isnan(model.evaluate(service=math.nan, food=8)["tip"])


def test_tables_keep_their_index(tipper):
    rows = pd.DataFrame({"food": [8, 1], "service": [3, 1], "who": ["a", "b"], "tip": math.nan}, index=[7, 7])
    expected = tipper.evaluate(service=[3, 1], food=[8, 1])["tip"]
    pd.testing.assert_frame_equal(tipper.evaluate(rows), pd.DataFrame({"tip": expected}, index=[7, 7]))
    assert list(tipper.evaluate(service=rows.service, food=[8, 1])["tip"].index) == [7, 7]
    assert_array_equal(tipper.evaluate(rows.to_records())["tip"], expected)
    assert tipper.evaluate(rows[:0]).shape == (0, 1)
    with pytest.raises(ValueError, match="`food` and `service` have different indexes"):
        tipper.evaluate(service=pd.Series([1, 2]), food=pd.Series([1, 2], index=[1, 0]))


def test_names_go_in_and_come_out(names):
    assert names.evaluate(sky="grey") == {"wear": "coat"}
    assert math.isnan(names.evaluate(sky="dry")["wear"])
    assert str(list(names.evaluate(sky=np.array(["wet", "clear"]))["wear"])) == "['coat', nan]"
    with pytest.raises(gradus.Error, match="`sky` is 1.0: a number is no value"):
        names.evaluate(sky=1)


def test_a_state_is_carried_over_calls_and_for_each_key():
    thermostat = gradus.example("thermostat")
    assert_array_equal(thermostat.carry(room=[17, math.nan, 20, 23, 20])["heater"], [1, math.nan, 1, 0, 0])
    assert list(thermostat.evaluate(room=[17, 20])["heater"]) == [1, 0]
    stream = thermostat.stream(carry=True)
    assert [stream.evaluate(room=room)["heater"] for room in (17, 20, 23)] == [1, 1, 0]
    with pytest.raises(gradus.Error, match="`room` is inf in row 1"):
        stream.evaluate(room=[17, math.inf])
    assert stream.evaluate(room=20) == {"heater": 0}
    keyed = thermostat.stream(carry=True, key="flat")
    assert list(keyed.evaluate(flat=[1, 2, 1, 2], room=[17, 23, 20, 20])["heater"]) == [1, 0, 1, 0]
    assert keyed.evaluate(flat=1.0, room=math.nan) == {"heater": 1}


def test_only_a_stream_holds_its_last_number():
    model = gradus.example("heater").edited("output power : percent hold")
    assert math.isnan(model.evaluate(room=[21, 18], outside=5)["power"][1])
    assert list(model.stream().evaluate(room=[21, 18], outside=5)["power"]) == [50, 50]


def test_what_misleads_is_a_warning_at_the_callers_line(tipper):
    with pytest.warns(gradus.Warning, match="`outside` has no reading, and stays 5") as caught:
        gradus.example("heater").evaluate(room=[21])
    assert (caught[0].filename, caught[0].message.line) == (__file__, 14)
    with pytest.warns(gradus.Warning, match="`service` is out of its range"):
        tipper.evaluate(service=11, food=1)
    with pytest.warns(gradus.Warning, match="never settle in 1 of 2 rows"):
        gradus.example("market").evaluate(price=["usual", "high"], herd="usual", supply="usual")
    with pytest.warns(gradus.Warning, match="no loop closes"):
        assert math.isnan(gradus.example("engine").stream(max_steps=2).evaluate()["speed"])


def test_a_raster_is_never_copied_whole(tipper):
    service = np.full((2000, 2000), 3, np.float32)
    tracemalloc.start()
    found = tipper.evaluate(service=service, food=np.nan)["tip"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.nbytes < peak < found.nbytes + 16e6
