"""The errors for notations that are recognised, and cannot be given one meaning."""

from zhdsl.errors import Span, ZhError


def remainder(span: Span) -> ZhError:
    message = f"`{span.text.strip()[:60]}` is a remainder: it stands for terms that are not given"
    hint = "write them out, or leave it out if they are too small to reach the order that you average to"
    return ZhError(message, hint, span)


def mixed_number(span: Span) -> ZhError:
    message = "a fraction after a whole number has two readings: their sum and their product"
    return ZhError(message, "write `+` or `*` between them", span)
