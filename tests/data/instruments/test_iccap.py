import pytest

from tests.data.reading import I, V, assert_is, parse, rows


def mdm(inputs, blocks, values="", outputs="ia I A GROUND SMU1 B"):
    header = (
        f"BEGIN_HEADER\n ICCAP_INPUTS\n va V A GROUND SMU1 0.1 LIN 1 0 1 40\n{inputs}\n ICCAP_OUTPUTS\n {outputs}\n"
    )
    body = "".join(f"BEGIN_DB\n{text}\n #va ia\n{rows(v, i, separator=' ')}END_DB\n" for text, v, i in blocks)
    return f"{header} ICCAP_VALUES\n{values}\nEND_HEADER\n{body}"


def test_each_block_is_shifted_by_its_own_far_terminal():
    blocks = [
        (f" ICCAP_VAR vc {text}", V + held, n * I) for n, text, held in ((1, "0", 0), (2, "500m", 0.5), (3, "1", 1))
    ]
    for n, curve in enumerate(parse(mdm(" vc V C GROUND SMU2 0.1 LIN 2 0 1 3", blocks)), 1):
        assert_is(curve, V, n * I)
    assert n == 3


def test_a_gate_is_no_far_terminal():
    inputs = " vc V C GROUND SMU2 0.1 CON 0\n vg V G GROUND SMU3 0.1 CON 1.2"
    assert_is(*parse(mdm(inputs, [("", V, I)])))


def test_terminals_at_different_voltages_are_spoken_of():
    (curve,) = parse(mdm(" vc V C GROUND SMU2 0.1 CON 0.5\n vs V S GROUND SMU3 0.1 CON -1", [("", V, I)]))
    assert_is(curve)
    assert "vc = 0.5 V, vs = -1 V" in curve.warnings[0]


@pytest.mark.parametrize(
    ("variable", "kelvin"),
    [
        ("TEMP 27", 300.15),
        ("Temperature 300", 300),
        ("TEMP_ANNEAL 400", None),
        ("TEMPLATE 3", None),
        ("RL 100K", None),
        ("T 5", None),
    ],
)
def test_only_the_temperature_is_one(variable, kelvin):
    assert parse(mdm("", [(f" USER_VAR {variable}", V, I)]))[0].temperature == kelvin


@pytest.mark.parametrize(("text", "area"), [("37.50n", 3.75e-4), ("100p", 1e-6), ("1E-08", 1e-4), ("0.01", 0.01)])
def test_area(text, area):
    assert parse(mdm("", [("", V, I)], f' AREA "{text}"'))[0].area == pytest.approx(area)
