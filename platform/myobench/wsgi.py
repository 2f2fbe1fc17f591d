import gc

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from myocore.parts.plugins import load_installed

application = get_wsgi_application()
load_installed()

# Import the views now, once for all of the server's processes, and not on a first request.
get_resolver().url_patterns  # noqa: B018

# A large page would otherwise set off many collections, some through all that was imported.
gc.freeze()
gc.set_threshold(50_000)
