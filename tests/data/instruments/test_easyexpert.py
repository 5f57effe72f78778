from tests.data.reading import I, V, assert_is, parse, rows


def test_parameters_and_steps():
    text = (
        "SetupTitle, Diode\nDutParameter, Name, Polarity, Temp\nDutParameter, Value, 1, 25\n"
        "Dimension1, 40, 40\nDimension2, 2, 2\nDataName, V1, I1\n"
    )
    first, second = parse(text + rows("DataValue", V, I) + rows("DataValue", V, 2 * I))
    assert_is(first)
    assert_is(second, V, 2 * I)
    assert second.temperature == 298.15
    assert second.lines == {"data": 80, "header": 5, "note": 1}
