"""The Snakemake workflow, and what its rules need to know while the DAG is built."""

from pathlib import Path

SNAKEFILE = Path(__file__).with_name("Snakefile")
