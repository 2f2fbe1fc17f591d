from django.urls import include, path

from myobench.operations.health import healthz
from myoui.views import (
    analyses,
    catalogue,
    comparison,
    datasets,
    erasure,
    experiment_form,
    experiments,
    guide,
    home,
    manual,
    notices,
    operations,
    ranking,
    results,
    study,
    tabs,
    uploads,
    viewer,
)

experiment_pages = [
    path("", ranking.overview, name="experiment"),
    path("report/", ranking.report, name="experiment-report"),
    *(path(f"{tab}/", tabs.page, {"tab": tab}, name=f"experiment-{tab}") for tab in tabs.TABS),
    path("progress/", experiments.progress, name="experiment-progress"),
    path("cancel/", experiments.cancel, name="experiment-cancel"),
    path("recompute/", experiments.recompute, name="experiment-recompute"),
    path("rerun/", experiments.rerun, name="experiment-rerun"),
    path("edit/", experiments.edit, name="experiment-edit"),
    path("delete/", experiments.delete, name="experiment-delete"),
    path("pipelines/<int:position>/", results.pipeline, name="pipeline"),
    path("pipelines/<int:position>/analyses/", analyses.index, name="analyses"),
    path("subjects/<int:subject_pk>/", results.subject, name="subject"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", healthz, name="healthz"),
    path("manual/", manual.page, name="manual"),
    path("manual/<path:name>/", manual.page, name="manual-page"),
    path("server/", operations.status, name="server-status"),
    path("api/", include("myobench.urls")),
    path("", include("myoui.account_urls")),
    path("uploads/new/", uploads.new, name="upload"),
    path("uploads/<uuid:pk>/", guide.page, name="upload-layout"),
    path("uploads/<uuid:pk>/update/", guide.update, name="upload-update"),
    path("uploads/<uuid:pk>/discard/", uploads.discard, name="upload-discard"),
    path("catalogue/", catalogue.index, name="catalogue"),
    path("catalogue/<slug:key>/", catalogue.add, name="catalogue-add"),
    path("catalogue/<slug:key>/archive/", catalogue.by_hand, name="catalogue-archive"),
    path("imports/<uuid:pk>/", uploads.import_progress, name="import"),
    path("datasets/", datasets.index, name="datasets"),
    path("datasets/<uuid:pk>/", datasets.detail, name="dataset"),
    path("datasets/<uuid:pk>/add/", uploads.new, name="dataset-add"),
    path("datasets/<uuid:pk>/deletions/", erasure.choose, name="dataset-deletions"),
    path("datasets/<uuid:pk>/delete/", erasure.dataset, name="dataset-delete"),
    path(
        "datasets/<uuid:pk>/subjects/<int:subject_pk>/delete/",
        erasure.subject,
        name="subject-delete",
    ),
    path("datasets/<uuid:pk>/names/", datasets.names, name="dataset-names"),
    path("datasets/<uuid:pk>/sessions/", study.sessions, name="dataset-sessions"),
    path("datasets/<uuid:pk>/geometry/", study.geometry, name="dataset-geometry"),
    path("datasets/<uuid:pk>/subjects/", study.subjects, name="dataset-subjects"),
    path("datasets/<uuid:pk>/<int:number>/viewer/", viewer.fragment, name="dataset-viewer"),
    path(
        "datasets/<uuid:pk>/<int:number>/experiment/", experiment_form.edit, name="experiment-new"
    ),
    path("datasets/<uuid:pk>/<int:number>/plan/", experiment_form.plan, name="experiment-plan"),
    path("", include("myoui.leaderboard_urls")),
    path("suites/", include("myoui.suite_urls")),
    path("", include("myoui.model_urls")),
    path("compare/", comparison.page, name="comparison"),
    path("notices/", notices.page, name="notices"),
    path("notices/banner/", notices.banner, name="notices-banner"),
    path("notices/dismiss/", notices.dismiss, name="notices-dismiss"),
    path("experiments/", experiments.index, name="experiments"),
    path("experiments/<uuid:pk>/", include(experiment_pages)),
    path("analyses/<uuid:pk>/", analyses.detail, name="analysis"),
    path("analyses/<uuid:pk>/progress/", analyses.progress, name="analysis-progress"),
]

handler400 = "myobench.api.errors.bad_request"
handler500 = "myobench.api.errors.server_error"
