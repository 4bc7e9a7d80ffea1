"""Who takes from whom once the meters' flows are known. None of it needs a solver."""
