"""The one page that a board decides on, in plain words."""
