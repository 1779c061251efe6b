"""Text packed into one parameter of a link: gzip, whose checksum tells any damage, in the URL-safe base 64."""

import base64
import binascii
import re
import zlib

from solver import InputError

# A link comes from a stranger, and gzip can pack a thousand bytes into one.
MOST_UNPACKED_BYTES = 500_000
_GZIP = 31
_BASE_64 = re.compile(r"[A-Za-z0-9_-]+")
_DAMAGED = "it is damaged or cut short, as can happen in a mail or a chat. Ask for it again, or for the file."


def packed(text: str) -> str:
    """Raises `InputError` for more than `unpacked` would take."""
    if len(raw := text.encode()) > MOST_UNPACKED_BYTES:
        raise InputError(f"it would unpack to over {MOST_UNPACKED_BYTES:,} bytes")
    return base64.urlsafe_b64encode(zlib.compress(raw, 9, _GZIP)).decode().rstrip("=")


def unpacked(word: str) -> str:
    """The text, exactly as it was packed, or an error."""
    inflater = zlib.decompressobj(_GZIP)
    try:
        data = base64.urlsafe_b64decode(word + "==") if _BASE_64.fullmatch(word) else b""
        raw = inflater.decompress(data, MOST_UNPACKED_BYTES + 1)
        if len(raw) > MOST_UNPACKED_BYTES:
            raise InputError(f"it unpacks to over {MOST_UNPACKED_BYTES:,} bytes")
        if inflater.eof and not inflater.unused_data:
            return raw.decode()
    except (binascii.Error, zlib.error, UnicodeDecodeError):
        pass
    raise InputError(_DAMAGED)
