"""Damaged and mixed-up files must give curves or an InputError, in little time and memory.

    python -m benchmarks.fuzzing [SECONDS] [SEED]

Each case mutates one of the tests' sample files, and follows from its number alone. A case that fails is saved in a
temporary folder. The caps on time and memory need a Unix.
"""

import io
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import ReadOptions, read_bytes

MOST_SECONDS, MOST_BYTES = 5, 2_000_000_000
TESTS = Path(__file__).resolve().parents[1] / "tests" / "data"
SAMPLES = [path.read_bytes() for name in ("layouts", "typed") for path in sorted((TESTS / name).glob("[a-z]*"))]
PIECES = [
    piece.encode()
    for piece in (
        *",;\t\n\"'()[]{}&\\#%±°µ²-+.:=/0x ",
        *("1e999", "1e-999", "nan", "inf", "9.91e37", "0" * 400, "9" * 400, "1,234", "1.234.567", "(1)", "1(2)", "10^"),
        *("V", "mA", "pF", "Cp", "ln(I)", "1/C^2", "Z'' (Ohm)", "Z,theta", "Freq", "10K", "1M", "T (K)", "Compliance"),
        *("\nArea: 1 x ", "\nTemperature: ", "\nf = ", "Va,Vc", "I err", "\\\\", "null", "[]", "{}", "\n\n", "X_Value"),
    )
]
OPTIONS: list[ReadOptions] = [{}] * 6 + [
    {"current_column": 2},
    {"voltage_column": 2, "capacitance_column": 1},
    {"capacitance_column": "Cs"},
    {"current_unit": "mA/cm2", "sheet": 1},
]


def mutated(content: bytes, rng: random.Random) -> bytes:
    at = int(len(content) * rng.random() ** rng.choice([1, 3]))
    piece, lines = rng.choice(PIECES), content.split(b"\n")
    match rng.randrange(9):
        case 0:
            return content[:at] + content[at + rng.choice([1, 10, 100, len(content)]) :]
        case 1:
            return content[:at] + piece * rng.choice([1, 1, 1, 3, 3000]) + content[at:]
        case 2:
            return content[:at] + rng.randbytes(size := rng.choice([1, 2, 4])) + content[at + size :]
        case 3:
            other = rng.choice(SAMPLES)
            return content[:at] + other[rng.randrange(len(other)) * rng.randrange(2) :]
        case 4:
            return content.replace(rng.choice(PIECES), piece)[:500_000]
        case 5:
            return b"\n".join(line for line in lines if rng.random() < 0.7)
        case 6:
            return re.sub(rb"(?<=[,;\t ])[-+\d.eE]+", lambda cell: rng.choice([cell[0], cell[0], piece]), content)
        case 7:
            word = rng.choice(re.findall(rb"[^,;\t\n ]+", content[:1500]) or [b"V"])
            return content.replace(word, piece, rng.choice([1, 100]))
        case _:
            place = rb"(?m)^((?:[^,;\t\n]*[,;\t]){%d})[-+\d.eE]+" % rng.randrange(4)
            return re.sub(place, lambda cell: cell[1] + piece, content)


def case(number: int) -> tuple[bytes, ReadOptions]:
    rng = random.Random(number)
    content = rng.choice(SAMPLES)
    if content.startswith(b"PK") and rng.random() < 0.8:
        # Damage to the archive itself gets no further than its checksum.
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(name, mutated(old.read(name), rng) if rng.random() < 0.2 else old.read(name))
        return packed.getvalue(), rng.choice(OPTIONS)
    for _ in range(rng.randint(1, 4)):
        content = mutated(content, rng)
    return content, rng.choice(OPTIONS)


def outcome(content: bytes, options: ReadOptions) -> str:
    signal.alarm(MOST_SECONDS)
    try:
        for curve in read_bytes(content, "file", **options):
            assert np.isfinite([curve.voltage, curve.signal]).all() and curve.lines["data"] >= len(curve)
        return "read"
    except InputError:
        return "refused"
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "bayesdiode" in frame.filename]
        return (
            f"{type(error).__name__} at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else repr(error)
        )
    finally:
        signal.alarm(0)


def too_slow(*_: object) -> None:
    raise TimeoutError


def main(seconds: float = 60, seed: float = 0) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGALRM, too_slow)
    warnings.simplefilter("error")
    counts: Counter[str] = Counter()
    folder, end, slowest = None, time.monotonic() + seconds, 0.0
    while (start := time.monotonic()) < end:
        number = int(seed) * 10**7 + counts.total()
        content, options = case(number)
        counts[result := outcome(content, options)] += 1
        slowest = max(slowest, time.monotonic() - start)
        if result not in ("read", "refused") and counts[result] == 1:
            folder = folder or Path(tempfile.mkdtemp(prefix="fuzzing-"))
            (folder / str(number)).write_bytes(content)
            print(f"{result}: {folder / str(number)} {options}", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"{counts.total():,} cases: {dict(counts)}. The slowest took {slowest:.2f} s; the peak was {peak:.0f} MB.")
    sys.exit(folder is not None)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
