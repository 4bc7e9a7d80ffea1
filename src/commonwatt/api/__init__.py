"""The Python interface. Its names are those of `commonwatt` itself."""
