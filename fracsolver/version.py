"""The version. Workers on a cluster are asked for these names, so they must stay here."""

import hashlib
from pathlib import Path

__version__ = "0.2.0"


def _code_hash() -> str:
    root, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        if "/." not in f"/{name}":  # hidden files are editors' copies
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r", b""))
    return digest.hexdigest()[:12]


# Taken at the import, since the files may be replaced while the process runs.
BUILD = f"{__version__}+{_code_hash()}"
