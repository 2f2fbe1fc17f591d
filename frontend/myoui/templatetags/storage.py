from collections.abc import Iterable
from typing import Any

from django import template

from myobench.accounts.models import Lab
from myobench.quotas.room import PARTS, amount, room_of, rooms_of

register = template.Library()
register.filter("amount", amount)


@register.inclusion_tag("labs/storage.html")
def lab_storage(lab: Lab) -> dict[str, Any]:
    room = room_of(lab.pk)
    return {"room": room, "parts": [(PARTS[key], size) for key, size in room.parts.items() if size]}


@register.inclusion_tag("parts/upload_room.html")
def upload_room(labs: Lab | Iterable[Lab]) -> dict[str, Any]:
    """Inside an upload's form. upload.js asks the chosen lab for room before it sends anything."""
    labs = [labs] if isinstance(labs, Lab) else list(labs)
    rooms = rooms_of([lab.pk for lab in labs])
    return {"rooms": [(lab, rooms[lab.pk]) for lab in labs]}
