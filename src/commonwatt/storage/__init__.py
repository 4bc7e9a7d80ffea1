"""Files that the package writes for itself and for users: whole or not at all, and named by content."""
