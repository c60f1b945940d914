"""Puts Highway and OpenMP inside a wheel, in place: bundle_wheel.py WHEEL

The copies get names of their own, so they never stand in for those of the host or of other wheels.
This is what auditwheel does, which Debian 12 lacks.
"""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BUNDLED = re.compile(r"^\s*(lib(?:hwy|gomp|omp)\.so\S*) => (\S+)", re.M)


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def licence_of(library: Path) -> Path:
    package = run("dpkg-query", "--search", f"*/{library.name}").split(":")[0]
    return Path("/usr/share/doc") / package / "copyright"


def bundle(module: Path) -> None:
    folder = module.parent / "_libs"
    folder.mkdir()
    for soname, found in BUNDLED.findall(run("ldd", module)):
        library = Path(found).resolve()
        digest = hashlib.sha256(library.read_bytes()).hexdigest()[:8]
        name = soname.replace(".so", f"-{digest}.so")
        shutil.copyfile(library, folder / name)
        shutil.copyfile(licence_of(library), folder / f"{name}.copyright")
        run("patchelf", "--set-soname", name, folder / name)
        run("patchelf", "--replace-needed", soname, name, module)
    run("patchelf", "--set-rpath", f"$ORIGIN/{folder.name}", module)


def main() -> None:
    wheel = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        run(sys.executable, "-m", "wheel", "unpack", "--dest", scratch, wheel)
        (root,) = Path(scratch).iterdir()
        (module,) = root.glob("fastbilateral/_core*.so")
        bundle(module)
        run(sys.executable, "-m", "wheel", "pack", "--dest-dir", wheel.parent, root)


if __name__ == "__main__":
    main()
