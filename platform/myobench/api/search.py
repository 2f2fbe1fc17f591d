"""Finding text in any letter case and any script. The database's own rules know only ASCII."""

import re
import unicodedata
from typing import Any

from django.db.models import QuerySet

_ACCENTS = re.compile("[\u0300-\u036f]")


def folded(text: str) -> str:
    """Without case or accents, so that 'Übung' is found by 'ubung' and 'ЖЕСТ' by 'жест'."""
    if text.isascii():
        return text.lower()
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return _ACCENTS.sub("", plain).replace("ı", "i")


def containing(rows: QuerySet[Any], words: list[str], *fields: str) -> QuerySet[Any]:
    """The rows that have each of the words somewhere in these fields."""
    wanted, found = list(map(folded, words)), []
    for pk, *values in rows.order_by().values_list("pk", *fields):
        texts = (" ".join(one) if isinstance(one, list) else one or "" for one in values)
        text = folded("\n".join(texts))
        found += [pk] * all(word in text for word in wanted)
    return rows.filter(pk__in=found)
