"""Where the package's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# The folder of Snakefile, rules/, scripts/, config/ and data/: a copy in a wheel, else the checkout.
TOP = PACKAGE / "_example" if (PACKAGE / "_example").is_dir() else PACKAGE.parents[1]
