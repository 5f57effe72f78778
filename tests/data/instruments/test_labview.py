import pytest

from bayesdiode.data.errors import InputError
from tests.data.reading import I, V, assert_is, parse, rows


def lvm(tags, titles, *columns):
    head = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\t\nChannels\t1\t\n"
    return f"{head}{tags}\n***End_of_Header***\t\n{titles}\tComment\n" + rows(*columns, separator="\t")


@pytest.mark.parametrize("mark", ".,")
def test_the_axis_in_the_header(mark):
    tags = (
        "Y_Unit_Label\tmA\t\nX_Unit_Label\tmV\t\nX_Dimension\tElectric_Potential\t\nX0\t2.0E+1\t\nDelta_X\t20.000000\t"
    )
    (curve,) = parse(lvm(tags, "X_Value\tUntitled", "", I * 1e3).replace(".", mark))
    assert_is(curve)
    assert curve.warnings == ()


def test_an_axis_for_each_channel():
    tags = "Y_Unit_Label\tAmps\t\tAmps\t\nX_Dimension\tElectric_Potential\t\tElectric_Potential\t"
    first, second = parse(lvm(tags, "X_Value\tD1\tX_Value\tD2", V, I, 2 * V, 3 * I))
    assert_is(first)
    assert_is(second, 2 * V, 3 * I)


def test_time_is_a_voltage_only_on_the_user_s_word():
    text = lvm("Y_Unit_Label\tAmps\t\nX_Dimension\tTime\t", "X_Value\tCurrent", V, I)
    with pytest.raises(InputError, match="--voltage-column"):
        parse(text)
    assert_is(*parse(text, voltage_column=1))
