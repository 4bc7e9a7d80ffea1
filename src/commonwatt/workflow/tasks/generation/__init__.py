"""The tasks of a game that is too large to enumerate. They join `dispatch` to `game.oracle`."""
