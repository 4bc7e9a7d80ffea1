"""Linear programs as arrays, for `dispatch` and `game` alike."""
