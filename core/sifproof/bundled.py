"""Files that ship inside the wheel, and lie at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]

SPEC_PATH = _ROOT / "openapi.yaml"
EXAMPLES = _ROOT / "examples"
