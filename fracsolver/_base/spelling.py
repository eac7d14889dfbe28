"""Greek letters and mathematical signs in ASCII, for streams and programs that lack them."""

import codecs
import unicodedata

# Pass this as `errors=` to a stream or to `str.encode`.
SPELL_OUT = "fracsolver-spell-out"
_SIGNS = {"±": "+/-", "×": "x", "−": "-", "≤": "<=", "≥": ">=", "…": "...", "·": "*", "⁻": "^-"}
_SIGNS["∫"] = "integral of "


def spelled_out(text: str, encoding: str = "ascii") -> str:
    """The text with what the encoding lacks spelled out: α becomes alpha, and ≤ becomes <=."""
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def _spelling(character: str) -> str:
    usual = unicodedata.normalize("NFKC", character)
    words = unicodedata.name(usual[0], "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if usual.isupper() else words[-1].lower()
    return _SIGNS.get(character) or usual.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _replace)
