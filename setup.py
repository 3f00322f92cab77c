"""Compiles the Cython modules. In place, only those that changed are compiled again."""

import hashlib
import json
import os
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE, DIGESTS = Path("spacy_ocrfix"), Path("build/compiled.json")
# Cython's own code for memory views and functions is most of each module, so they share one copy.
SHARED = "spacy_ocrfix._cython_runtime"
# With no memory view of its own, this one gets C++ that does not compile if it shares.
APART = {"spacy_ocrfix.formats.engines.hocr.choices"}
# Nothing inspects or pickles what is compiled, and the code for that takes long to build.
DIRECTIVES = {"binding": False, "auto_pickle": False, "emit_code_comments": False}


def extension(name: str, sources: list[str]) -> Extension:
    # Debug tables take a third of the time, and a user's CFLAGS would replace Python's own -O3.
    flags = [] if os.name == "nt" else ["-g0", "-O3"]
    return Extension(name, sources, include_dirs=["spacy_ocrfix/models"], extra_compile_args=flags)


def digest_of(module: Extension) -> str:
    """Times would not do: pip installs Cython anew for each build."""
    headers = sorted([*PACKAGE.rglob("*.pxd"), *PACKAGE.rglob("*.h")]) if module.sources else []
    files = [Path("setup.py"), *map(Path, module.sources), *headers]
    content = b"".join(map(Path.read_bytes, files))
    return hashlib.sha256(content + Cython.__version__.encode()).hexdigest()


class BuildChanged(build_ext):
    def run(self) -> None:
        every, self.parallel = self.extensions, self.parallel or os.cpu_count()
        if not self.inplace:
            super().run()
            return
        known = json.loads(DIGESTS.read_bytes()) if DIGESTS.exists() else {}
        wanted = {self.get_ext_filename(one.name): digest_of(one) for one in every}
        self.extensions = [
            one
            for one, (file, digest) in zip(every, wanted.items(), strict=True)
            if known.get(file) != digest or not os.path.exists(file)
        ]
        super().run()
        self.extensions = every
        DIGESTS.parent.mkdir(exist_ok=True)
        DIGESTS.write_text(json.dumps(known | wanted))

    def build_extensions(self) -> None:
        for module in self.extensions:
            shared = None if module.name in APART else SHARED
            options = {"shared_utility_qualified_name": shared, "compiler_directives": DIRECTIVES}
            (made,) = cythonize([module], force=True, **options)
            for setting in ("sources", "language", "include_dirs", "extra_compile_args"):
                setattr(module, setting, getattr(made, setting))
        super().build_extensions()


modules = [
    extension(".".join(path.with_suffix("").parts), [path.as_posix()])
    for path in sorted(PACKAGE.rglob("*.pyx"))
]
setup(ext_modules=[extension(SHARED, []), *modules], cmdclass={"build_ext": BuildChanged})
