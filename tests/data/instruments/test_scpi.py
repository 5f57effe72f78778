import numpy as np
import pytest

from bayesdiode.data.errors import InputError
from tests.data.reading import I, V, assert_is, parse

CLOCK = 100 + np.arange(V.size) / 10


def reply(*columns):
    return ",".join(f"{x:+.6E}" for x in np.column_stack(np.broadcast_arrays(*columns)).ravel())


@pytest.mark.parametrize("columns", [(V, I), (I, V), (V, I, CLOCK), (V, I, 9.91e37, CLOCK)], ids=range(4))
@pytest.mark.parametrize("frame", ["{}", ":READ?\n{}\r\n", "b'{}\\n'", "[{}]"])
def test_readings_on_one_line(columns, frame):
    assert_is(*parse(frame.format(reply(*columns))))


def test_the_status_word_tells_of_compliance():
    (curve,) = parse(reply(V, I, 9.91e37, CLOCK, np.r_[[21508] * 38, 21516, 21516]))
    assert_is(curve, V[:38], I[:38])
    assert "flagged" in curve.warnings[0]


def test_two_replies_are_two_sweeps_unless_one_holds_the_voltages():
    first, second = parse(f"{reply(V, I)}\n{reply(V, 2 * I)}\n")
    assert_is(first)
    assert_is(second, V, 2 * I)
    assert_is(*parse(f"{reply(V)}\n{reply(I)}\n"))


def test_currents_alone_are_refused():
    with pytest.raises(InputError, match="one line of numbers"):
        parse(reply(I))
