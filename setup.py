import os

from Cython.Build import cythonize
from setuptools import Extension, setup

compiled = Extension(
    "*",
    ["spacy_ocrfix/**/*.pyx"],
    include_dirs=["spacy_ocrfix/models"],
    extra_compile_args=[] if os.name == "nt" else ["-g0"],  # debug tables take a third of the time
)
setup(ext_modules=cythonize(compiled))
