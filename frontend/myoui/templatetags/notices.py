from typing import Any

from django import template

from myoui.views.notices import banner_context

register = template.Library()


@register.inclusion_tag("notices/banner.html", takes_context=True)
def notices_banner(context: template.RequestContext) -> dict[str, Any]:
    request = context.request
    return banner_context(request, request.get_full_path() if request.method == "GET" else "")
