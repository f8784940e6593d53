"""Polynomials over GF(2) as integers, by long division. It shares nothing with the library."""


def remainder(dividend, divisor):
    while (excess := dividend.bit_length() - divisor.bit_length()) >= 0:
        dividend ^= divisor << excess
    return dividend
