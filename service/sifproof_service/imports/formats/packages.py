"""A zip file of XML parts, which is what xlsx and ods workbooks are."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol
from xml.parsers import expat

from sifproof import limits
from sifproof.errors import InvalidInput, refusal

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    LookupError,
    RuntimeError,
    ValueError,
    OverflowError,
)


class TextHandler(Protocol):
    def end(self, name: str) -> None: ...

    def characters(self, text: str) -> None: ...


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        # zipfile gives no more than a member's declared size, so a false size gains nothing.
        limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
        self.archive = archive
        self.members = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}

    def chunks(self, path: str) -> Iterator[bytes]:
        member = self.members[path.lower()]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
            raise ValueError(path)
        with self.archive.open(member) as file:
            while chunk := file.read(1 << 20):
                yield chunk

    def parse(self, path: str, start: Callable[[str, dict[str, str]], None], text: TextHandler | None = None) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = start
        if text:
            parser.EndElementHandler, parser.CharacterDataHandler = text.end, text.characters
        for chunk in self.chunks(path):
            parser.Parse(chunk)
        parser.Parse(b"", True)


@contextmanager
def opened_package(data: bytes) -> Iterator[Package]:
    """The package. Damage that shows while it is read becomes a refusal."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield Package(archive)
    except InvalidInput:
        raise
    except _DAMAGE:
        raise refusal("", "The file is damaged, or is no xlsx or ods workbook. Save it again as xlsx or CSV.") from None


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("No workbook declares entities.")
