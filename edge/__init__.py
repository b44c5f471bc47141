"""roadedge: a traffic counter for small boards."""

__version__ = "0.1.0"
