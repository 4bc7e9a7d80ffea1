"""A user's case file in, one validated Community out."""
