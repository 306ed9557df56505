"""Bytes on disk: decoding what editors save, strict JSON, and writing whole or not at all."""

import json
import math
import os
import secrets
import shutil
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pytket_embedpack.errors import FormatError, LimitError

MAX_CIRCUIT_BYTES = 2**31
MAX_SETTINGS_BYTES = 2**24  # placements and networks
_CHUNK_BYTES = 2**24
UNDECODED = "\ufffd"


def read_text(path: Path, *, max_bytes: int) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with "\\n" for every line end.

    Bytes of a legacy code page become `UNDECODED`, which does no harm in a comment.
    """
    data = bytearray()
    with path.open("rb") as stream:
        # A pipe states no size, so the bytes are counted as well.
        stated = os.fstat(stream.fileno()).st_size
        while max(stated, len(data)) <= max_bytes and (chunk := stream.read(_CHUNK_BYTES)):
            data += chunk
    if max(stated, len(data)) > max_bytes:
        raise LimitError(f"the file is over the limit of {max_bytes >> 20} MiB; give a smaller one")
    text = data.decode(json.detect_encoding(bytes(data[:4])), errors="replace")
    # Joined files and DOS editors leave further marks at the two ends.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if not text or text.isspace():
        raise FormatError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str) -> Any:
    """JSON without the forms that would be misread: repeated keys, NaN and infinity."""
    if UNDECODED in text:
        line = text.count("\n", 0, text.index(UNDECODED)) + 1
        raise FormatError(f"line {line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8")
    try:
        return json.loads(
            text, object_pairs_hook=_unique_keys, parse_float=_finite, parse_constant=_finite
        )
    except json.JSONDecodeError as error:
        raise FormatError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})"
        ) from error
    except RecursionError as error:
        raise LimitError("the JSON is nested too deeply; flatten it") from error
    except FormatError:
        raise
    except ValueError as error:
        raise LimitError("the JSON holds a number with thousands of digits; shorten it") from error


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise FormatError(f"the key {key!r} appears twice in one object; keep one")
    return fields


def _finite(literal: str) -> float:
    value = float(literal)
    if not math.isfinite(value):
        raise FormatError(f"the number {literal} is not finite; give a finite one")
    return value


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write each file in full beside its target, and only then move them all into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            target = path.resolve()  # a symbolic link stays one
            draft = target.with_name(f".embedpack-{secrets.token_hex(8)}")
            try:
                with draft.open("xb") as stream:
                    drafts[draft] = target
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from error
        for draft, target in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
