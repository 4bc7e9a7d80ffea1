"""The rules that need linear programs, and every rule for a game whose coalitions are all known."""
