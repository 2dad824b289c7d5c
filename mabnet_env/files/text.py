"""The one place that turns a file into text: size limits, gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from mabnet_env.core import limits
from mabnet_env.core.errors import MabnetError, show
from mabnet_env.core.specs import is_spec
from mabnet_env.files.foreign import refuse_binary

_MARKS = [  # UTF-32 comes first, since its little-endian mark begins like UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def names_a_file(
    text: str | os.PathLike[str], spec_names: Container[str], folder: Path = Path()
) -> bool:
    """Tell a path from a spec. A known spec wins over a file of the same name."""
    if not isinstance(text, str):
        return True
    if text.partition("(")[0].strip() in spec_names:
        return False
    return os.path.exists(folder / text) or not is_spec(text)


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put the file's name before any error about its content."""
    try:
        yield
    except MabnetError as error:
        raise MabnetError(f"{path}: {error}") from None


def read_text(path: str | os.PathLike[str], encoding: str | None, notes: list[str]) -> str:
    """The file's text with "\\n" line ends. A guess about its encoding is added to `notes`."""
    data = _read_bytes(path)
    refuse_binary(data)
    text = _decode(data, encoding, notes).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise MabnetError("this is not a text file; if it is one, name its encoding (encoding=...)")
    if not text.strip():
        raise MabnetError("the file is empty")
    if not text.isascii():  # Names that look the same must be the same.
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return re.sub(r"\r\n?", "\n", text) if "\r" in text else text


def check_depth(depth: int) -> None:
    if depth > limits.MAX_NESTING:
        raise MabnetError(f"it is nested more than {limits.MAX_NESTING} levels deep, the limit")


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    limit = limits.MAX_FILE_BYTES
    too_large = f"larger than {limit / 2**20:,.0f} MiB, the limit"
    try:
        file = Path(path).expanduser()
        if file.stat().st_size > limit:
            raise MabnetError(f"the file is {too_large}")
        with file.open("rb") as stream:
            data = _read_up_to(stream, limit, f"the file is {too_large}")
        if data.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
                data = _read_up_to(unpacked, limit, f"decompressed, it is {too_large}")
    except MabnetError:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise MabnetError(f"the gzip data is truncated or damaged ({error})") from None
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MabnetError(f"cannot read the file ({reason})") from None
    return data


def _read_up_to(stream: io.BufferedIOBase, limit: int, refusal: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**20):
        if content.tell() + len(piece) > limit:
            raise MabnetError(refusal)
        content.write(piece)
    return content.getvalue()


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if not encoding and max(even, odd) > min(len(data), 2000) / 6:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if not encoding:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w.-]+)", data, re.I)
        if not declared:
            # Code pages agree on digits and delimiters, so a wrong guess mostly changes names.
            notes.append("not UTF-8, so read as Windows-1252 (encoding=... if names look wrong)")
            return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
        encoding = declared[1].decode()
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        raise MabnetError(f"unknown encoding {show(encoding)}") from None
    except ValueError as error:
        raise MabnetError(f"it is not valid {encoding} ({error}); try encoding=...") from None


# For the bytes that are not UTF-8, which mends a file that mixes the two. Python's own cp1252
# refuses five bytes that Windows passes through.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
