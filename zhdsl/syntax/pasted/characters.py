"""The ASCII spelling of the characters that people type and paste."""

import unicodedata

from zhdsl.errors import Span, ZhError

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·×⋅∙∗•", "*"),
    **dict.fromkeys("′’‘´ʹ", "'"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\xad\x1a", ""),
    **dict.fromkeys("\f\v", " "),
    "″": "''",
    "‴": "'''",
    "≠": "!=",
    "≔": "=",
    "≡": "=",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "√": "sqrt",
}


def ascii_form(character: str) -> str | None:
    """Returns the spelling of a character in the language, or None if it has none."""
    if character in _SIGNS:
        return _SIGNS[character]
    plain = unicodedata.normalize("NFKC", character)
    if "⁄" in plain:
        return f"({plain.replace('⁄', '/')})"
    if plain.isascii():
        return plain if plain.isprintable() and not set(plain) & set('()[]{}#"') else None
    words = unicodedata.name(plain[0], "").split()
    if len(plain) == 1 and words[:1] == ["GREEK"] and "LETTER" in words and "WITH" not in words:
        name = words[-1].lower().replace("lamda", "lambda")
        return name.title() if "CAPITAL" in words else "eps" if name == "epsilon" else name
    return None


def spell(piece: str, span: Span) -> str:
    forms = [ascii_form(character) for character in piece]
    if None not in forms:
        return "".join(form or "" for form in forms)
    stray = piece[forms.index(None)]
    shown = f"`{stray}`" if stray.isprintable() and stray != "\ufffd" else f"U+{ord(stray):04X}"
    hint = (
        "names use Latin or Greek letters, digits and `_`" if stray.isprintable() else "save the script as plain text"
    )
    raise ZhError(f"the character {shown} has no meaning here", hint, span)
