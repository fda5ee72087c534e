"""What tells apart two copies of one release: the part of `__version__` after its plus sign."""

import hashlib

from rctimpute.files import IN_WHEEL, PACKAGE, ROOT


def source_digest() -> str:
    """A digest of all the source that computes results. What only draws them is left out.

    It is the same in a clone, a wheel and a copy that `rctimpute init` made.
    """
    package = {path.relative_to(PACKAGE): path for path in PACKAGE.rglob("*.py")}
    paths = [package[name] for name in sorted(package) if name.parts[0] not in (IN_WHEEL, "render")]
    paths += sorted([*ROOT.glob("workflow/scripts/*.py"), *ROOT.glob("workflow/rules/*.smk")])
    source = b"\0".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(source).hexdigest()[:8]
