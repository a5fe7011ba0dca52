"""A folder as a source, and as the place for an export."""

import hashlib
import io
import os
import re
import signal
import sys
import time
import zipfile
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import BinaryIO

from sifproof.errors import InvalidInput
from sifproof_service import exports, selections
from sifproof_service.sources.run import Run, SourceError
from sifproof_service.sources.storing import Storer
from sifproof_store.errors import Refused

_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xlsx", ".xlsm", ".xls", ".ods", ".html", ".htm")
# A file that seems to end in the middle is read once it has rested for this long.
_PATIENCE_SECONDS = 60


def read_folder(run: Run) -> None:
    """Each new or changed file, the oldest first. A bad file fails the run, and holds back no other."""
    storer, files, marker, errors = Storer(run), _files(run), run.marker(), []
    marker = {file.name: marker[file.name] for file in files if file.name in marker}
    for file in files:
        run.check_time()
        try:
            stamp, digest = marker.get(file.name, (None, None))
            if (seen := _stamp(file)) == stamp:
                continue
            if (data := _whole(run, file, seen)) is None:
                run.note(f"{file.name} may still be being written, and is left for the next run.")
                run.complete = False
                continue
            if (new_digest := hashlib.sha256(data).hexdigest()) != digest:
                storer.store(data, run.without_secrets(file.name))
            marker[file.name] = (seen, new_digest)
            run.move_marker(marker)
        except (InvalidInput, Refused, OSError, SourceError) as error:
            errors.append(f"{file.name}: {error}")
    if errors:
        raise SourceError(" ".join(errors))


def write_export(run: Run) -> None:
    """The file is replaced in one step, so a reader never finds half of it."""
    source, ending = run.source, run.keys["format"]
    data, left_out = exports.export_file(run.store, source.kind, ending, selections.selection(source.kind, run.keys))
    run.list_rows(left_out, True)
    run.counts.update(bytes=len(data), passed_over=len(left_out))
    run.check_turn()
    if not run.dry_run:
        target = source.path("path") / f"{source.name}.{ending}"
        with (draft := target.with_name(f".{target.name}.part")).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def _files(run: Run) -> list[Path]:
    found = []
    for file in run.source.path("path").iterdir():
        if file.name.startswith((".", "~")) or not fnmatch(file.name, run.keys["pattern"]) or file.is_dir():
            continue
        if file.suffix.lower() in _ENDINGS or (run.keys["pattern"] != "*" and file.suffix not in (".part", ".tmp")):
            with suppress(FileNotFoundError):
                found.append((file.stat().st_mtime_ns, file))
        else:
            run.note(f"{file.name} is not read, because of its ending.")
    return [file for _, file in sorted(found)]


def _stamp(file: Path) -> list[int]:
    status = file.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _whole(run: Run, file: Path, stamp: list[int]) -> bytes | None:
    """The file's content, or None if someone may still be writing it."""
    if not file.is_file():
        raise SourceError("It is not a regular file.")
    if stamp[0] > run.keys["max_bytes"]:
        raise SourceError(f"More than {run.keys['max_bytes']:,} bytes, which is the limit (`max_bytes`).")
    # A copy keeps its original's time of modification, so the time of the last change of any kind counts.
    time.sleep(max(run.keys["settle"] - abs(time.time() - stamp[2] / 1e9), 0))
    with file.open("rb") as opened:
        if _is_open_for_writing(opened):
            return None
        data = opened.read(stamp[0])
    rested = abs(time.time() - stamp[1] / 1e9) > _PATIENCE_SECONDS
    return data if _stamp(file) == stamp and (rested or _ends_properly(data)) else None


def _is_open_for_writing(file: BinaryIO) -> bool:
    """Linux refuses a read lease on such a file. Where it gives no leases at all, this cannot be known."""
    if sys.platform == "linux":
        import fcntl

        try:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # the usual signal of a broken lease ends the process
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except OSError as error:
            # Network file systems refuse every lease that their server has not delegated.
            return isinstance(error, BlockingIOError) and not _is_on_a_share(file)
    return False


def _is_on_a_share(file: BinaryIO) -> bool:
    device = os.fstat(file.fileno()).st_dev
    mount = rf"(?m)^\d+ \d+ {os.major(device)}:{os.minor(device)} .* - (nfs|cifs|smb)"
    return bool(re.search(mount, Path("/proc/self/mountinfo").read_text(errors="replace")))


def _ends_properly(data: bytes) -> bool:
    if data.startswith(b"PK\x03\x04"):
        return zipfile.is_zipfile(io.BytesIO(data))
    if data.startswith(b"\xd0\xcf"):  # .xls, in whole sectors
        return len(data) % 512 == 0
    first, last = data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1], data[-100:].rstrip(b"\x00")
    if first in (b"{", b"[", b"<"):
        return last.rstrip(b"\x00 \t\r\n").endswith((b"}", b"]", b">"))
    return last.endswith((b"\n", b"\r"))
