from django.urls import include, path

from myoui.views import benchmarks, entrants, entries, leaderboards

_PAGES = [
    path("", leaderboards.board, name="leaderboard"),
    path("embed/", leaderboards.embed, name="leaderboard-embed"),
    path("entries/<uuid:entry_pk>/", leaderboards.entry, name="leaderboard-entry"),
    path("entries/<uuid:entry_pk>/remove/", entries.remove, name="leaderboard-entry-remove"),
    path("entries/<uuid:entry_pk>/final/", entries.choose_final, name="leaderboard-entry-final"),
    path("end-round/", benchmarks.end_round, name="leaderboard-end-round"),
    path("enter/", entries.enter, name="leaderboard-enter"),
    path("predictions/", entries.predictions, name="leaderboard-predictions"),
    path("settings/", benchmarks.settings, name="leaderboard-settings"),
    path("publish/", benchmarks.publish, name="leaderboard-publish"),
    path("withdraw/", benchmarks.withdraw, name="leaderboard-withdraw"),
    path("sharing/", benchmarks.share, name="leaderboard-sharing"),
    path("entrants/", entrants.index, name="leaderboard-entrants"),
    path("entrants/<int:entrant>/remove/", entrants.remove, name="leaderboard-entrant-remove"),
    path("delete/", benchmarks.delete, name="leaderboard-delete"),
]
_PIPELINE = "experiments/<uuid:pk>/pipelines/<int:position>"

urlpatterns = [
    path("leaderboards/", leaderboards.index, name="leaderboards"),
    path("leaderboards/<uuid:pk>/", include(_PAGES)),
    path("join/leaderboard/<str:secret>/", entrants.join, name="join-leaderboard"),
    path(
        "datasets/<uuid:pk>/<int:number>/benchmark/", benchmarks.from_dataset, name="benchmark-new"
    ),
    path(f"{_PIPELINE}/benchmark/", benchmarks.from_pipeline, name="pipeline-benchmark"),
    path(f"{_PIPELINE}/enter/", entries.choose_benchmark, name="pipeline-enter"),
]
