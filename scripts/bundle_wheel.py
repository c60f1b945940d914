"""Puts Highway, xxHash and OpenMP inside a wheel, in place: bundle_wheel.py WHEEL

The copies get names of their own, so they never stand in for those of the host or of other wheels.
This is what auditwheel does, which Debian 12 lacks. Their licences go in too, and so does that of
pybind11, which is compiled into the module.
"""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BUNDLED = re.compile(r"^\s*(lib(?:hwy|xxhash|gomp|omp)\.so\S*) => (\S+)", re.M)
COMMON_LICENCE = re.compile(r"/usr/share/common-licenses/[\w.-]*\w")


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def package_of(library: Path) -> str:
    return run("dpkg-query", "--search", f"*/{library.name}").split(":")[0]


def copy_licences(package: str, folder: Path) -> None:
    """Copies a package's copyright file, and the licence texts that it only refers to."""
    folder.mkdir(exist_ok=True)
    notice = Path("/usr/share/doc") / package / "copyright"
    shutil.copyfile(notice, folder / f"{package}.copyright")
    for text in map(Path, set(COMMON_LICENCE.findall(notice.read_text(encoding="utf-8")))):
        shutil.copyfile(text, folder / text.name)


def bundle(module: Path) -> None:
    folder = module.parent / "_libs"
    folder.mkdir()
    licences = module.parent / "_licences"
    copy_licences("pybind11-dev", licences)
    for soname, found in BUNDLED.findall(run("ldd", module)):
        library = Path(found).resolve()
        digest = hashlib.sha256(library.read_bytes()).hexdigest()[:8]
        name = soname.replace(".so", f"-{digest}.so")
        shutil.copyfile(library, folder / name)
        copy_licences(package_of(library), licences)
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
