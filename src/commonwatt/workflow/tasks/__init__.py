"""Units of solving, cached by content. Joins `dispatch` and `game`; knows nothing of Snakemake."""
