from django import template

from myobench.infrastructure.jobs.models import Tracked
from myobench.infrastructure.jobs.places import Places

register = template.Library()


@register.simple_tag(takes_context=True)
def place(context: template.RequestContext, *jobs: Tracked | None) -> str:
    """The sentence on where the first of these jobs that waits for a worker stands, if one does."""
    places = vars(context.request).setdefault("places", Places())
    return next((found.message for job in jobs if job and (found := places.of(job))), "")
