"""`commonwatt init --from`: a case from the exports that people have."""
