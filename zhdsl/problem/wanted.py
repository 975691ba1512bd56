"""The counts that a question asks about."""


def is_wanted(count: int, asked: int | None, comparison: str) -> bool:
    if asked is None:
        return True
    return {"=": count == asked, ">=": count >= asked, "<=": count <= asked}[comparison]
