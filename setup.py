from Cython.Build import cythonize
from setuptools import Extension, setup

compiled = Extension("*", ["spacy_ocrfix/**/*.pyx"], include_dirs=["spacy_ocrfix/models"])
setup(ext_modules=cythonize(compiled))
