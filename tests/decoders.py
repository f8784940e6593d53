"""Decoders that are loaded once for all the tests that only run them."""

from functools import cache

from harness import load_decoder


@cache
def decoder(name, engine="interpreter", **options):
    return load_decoder(name, options, engine=engine)
