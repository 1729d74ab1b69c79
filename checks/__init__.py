"""Checks from outside the program: the docs' examples, and the report in a browser."""
