"""How a verification's input, result, curve and event are made small, since the register keeps every one.

Nothing is lost, and what was stored unpacked is read as it is.
"""

import base64
import struct
import zlib
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np
import sqlalchemy as sql
from numpy.typing import NDArray

from sifproof.engines.figures import Curve

# Keys and sentences that most results have. Stored rows cannot be read without these very bytes: never edit the file.
_PHRASES = Path(__file__).with_name("packing_phrases.txt").read_bytes()
_PRIMED = zlib.compressobj(level=4, memLevel=6, zdict=_PHRASES)
_SHORTEST_PACKED = 400
# No JSON text begins with this.
_TEXT_MARK = "~"
# An unpacked curve begins with the time 0.
_CURVE_MARK = b"crv1"
_CURVE_HEAD = struct.Struct("<4sII")  # the mark, the number of points, and the number in a period
_PERIODS_TRIED = 3

Singles = NDArray[np.float32]


class Prepacked(str):
    """Text that is deflated at once, so that it need not be under the write lock."""

    def __init__(self, text: str) -> None:
        self.packed = _deflated(text)


def _deflated(text: str) -> bytes:
    packer = _PRIMED.copy()
    return packer.compress(text.encode()) + packer.flush()


class PackedJson(sql.TypeDecorator[str]):
    """JSON text, deflated. SQLite keeps bytes in a text column as they are, and PostgreSQL gets them as base64."""

    impl, cache_ok = sql.Text, True

    def process_bind_param(self, value: str | None, dialect: sql.Dialect) -> str | bytes | None:
        if value is None or (len(value) < _SHORTEST_PACKED and value.isascii()):
            return value
        packed = value.packed if isinstance(value, Prepacked) else _deflated(value)
        return packed if dialect.name == "sqlite" else _TEXT_MARK + base64.b64encode(packed).decode()

    def process_result_value(self, value: str | bytes | None, dialect: sql.Dialect) -> str | None:
        if isinstance(value, str) and value.startswith(_TEXT_MARK):
            value = base64.b64decode(value.removeprefix(_TEXT_MARK))
        if not isinstance(value, bytes):
            return value
        unpacker = zlib.decompressobj(zdict=_PHRASES)
        text = unpacker.decompress(value)
        if not unpacker.eof:
            raise zlib.error("The stored text is cut short.")
        return text.decode()


def pack_curve(curve: Curve) -> bytes:
    """Each test period is much like those before it, so only its difference from their trend is kept."""
    count, period = len(curve.times), _period(curve)
    points = np.zeros((2, -(-count // period) * period), "<f4")
    points[:, :count] = curve.times, curve.pfd
    periods = points.reshape(2, -1, period).swapaxes(0, 1)
    expected = np.zeros_like(periods)
    for place in range(1, min(len(periods), 3)):
        expected[place] = _trend(*periods[:place])
    expected[3:] = _trend(periods[:-3], periods[1:-2], periods[2:-1])
    missed = (periods.view("<i4") - expected.view("<i4")).swapaxes(0, 1).reshape(2, -1)[:, :count]
    # The sign goes to the lowest bit and like bytes stand together, which leaves long runs of zeros.
    planes = ((missed << 1) ^ (missed >> 31)).astype("<i4").reshape(-1, 1).view("u1").T
    packer = zlib.compressobj(wbits=12, memLevel=6, strategy=zlib.Z_RLE)
    blocks = [packer.compress(part.tobytes()) + packer.flush(zlib.Z_BLOCK) for part in planes.reshape(8, -1)]
    return b"".join([_CURVE_HEAD.pack(_CURVE_MARK, count, period), *blocks, packer.flush()])


def unpack_curve(stored: bytes) -> Curve:
    points = _unpacked(stored) if stored.startswith(_CURVE_MARK) else np.frombuffer(stored, "<f4")
    # Stored with seven digits, and given with no more than that.
    times, pfd = points.astype(str).astype(float).reshape(2, -1)
    return Curve(times, pfd)


def _unpacked(stored: bytes) -> Singles:
    _, count, period = _CURVE_HEAD.unpack_from(stored)
    planes = np.frombuffer(zlib.decompress(stored[_CURVE_HEAD.size :]), "u1").reshape(4, -1)
    folded = planes.T.copy().view("<u4").reshape(2, count)
    missed = np.zeros((2, -(-count // period) * period), "<i4")
    missed[:, :count] = (folded >> 1).astype("<i4") ^ -(folded & 1).astype("<i4")
    periods: list[Singles] = []
    for own in missed.reshape(2, -1, period).swapaxes(0, 1):
        periods.append((own + _trend(*periods[-3:]).view("<i4") if periods else own).view("<f4"))
    return np.concatenate(periods, axis=1)[:, :count]


def _trend(*earlier: Singles) -> Singles:
    """The next period on the polynomial through the last one, two or three. Sums round alike on every machine."""
    if len(earlier) == 1:
        return earlier[0]
    step = earlier[-1] - earlier[-2]
    trend: Singles = earlier[-1] + step if len(earlier) == 2 else earlier[0] + (step + step + step)
    return trend


def _period(curve: Curve) -> int:
    """The number of points after which the curve best repeats itself. Any number gives the same curve back."""
    lags, rises = _repeats(curve.times.astype(float).tobytes()), curve.pfd[1:] - curve.pfd[:-1]
    return min(lags, key=lambda lag: float(np.abs(rises[lag:] - rises[:-lag]).sum()) / (len(rises) - lag), default=1)


@lru_cache(maxsize=64)
def _repeats(times: bytes) -> list[int]:
    """The least numbers of points after which most steps in time come again."""
    steps = np.diff(np.frombuffer(times))
    middle = len(steps) // 2
    lags = np.arange(1, middle - 2)
    if not len(lags):
        return []
    lags = lags[(np.abs(steps[middle - lags[:, None] + (0, 1, 2)] - steps[middle : middle + 3]) < 1e-3).all(axis=1)]
    repeating = (lag for lag in lags[:50].tolist() if np.mean(np.abs(steps[lag:] - steps[:-lag]) < 1e-3) > 0.7)
    return list(islice(repeating, _PERIODS_TRIED))
