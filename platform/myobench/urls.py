"""The routes under /api/."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from myobench.accounts.api import AccountView, LabsViewSet, TokenViewSet
from myobench.analyses.api import AnalysisViewSet
from myobench.api.errors import error_body
from myobench.datasets.api import CatalogueViewSet, ImportViewSet, UploadViewSet
from myobench.erasure.api import DeletableDatasetViewSet, ErasureViewSet
from myobench.experiments.api import ExperimentViewSet
from myobench.experiments.comparing_api import ComparisonView
from myobench.experiments.parts_api import PartsView, PresetsView
from myobench.leaderboards.api import LeaderboardViewSet
from myobench.notices.api import NoticeViewSet
from myobench.quotas.api import StorageView
from myobench.suites.api import SuiteViewSet
from myobench.trained import api as trained

router = SimpleRouter(use_regex_path=False)
router.register("labs", LabsViewSet, "api-lab")
router.register("tokens", TokenViewSet, "api-token")
router.register("uploads", UploadViewSet, "api-upload")
router.register("imports", ImportViewSet, "api-import")
router.register("datasets", DeletableDatasetViewSet, "api-dataset")
router.register("erasures", ErasureViewSet, "api-erasure")
router.register("catalogue", CatalogueViewSet, "api-catalogue")
router.register("experiments", ExperimentViewSet, "api-experiment")
router.register("analyses", AnalysisViewSet, "api-analysis")
router.register("leaderboards", LeaderboardViewSet, "api-leaderboard")
router.register("suites", SuiteViewSet, "api-suite")
router.register("notices", NoticeViewSet, "api-notice")
router.register("models", trained.ModelViewSet, "api-model")
router.register("predictions", trained.PredictionViewSet, "api-prediction")
router.register("feature-tables", trained.FeatureTableViewSet, "api-feature-table")


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    message = "There is no such route. Routes end in a slash, and /api/docs/ lists them."
    return JsonResponse(error_body("not_found", message), status=404)


urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    path("v1/", include(router.urls)),
    path("v1/account/", AccountView.as_view(), name="api-account"),
    path("v1/labs/<uuid:pk>/storage/", StorageView.as_view(), name="api-lab-storage"),
    path("v1/experiments/<uuid:pk>/", include("myobench.analyses.reports.api")),
    path(
        "v1/experiments/<uuid:pk>/pipelines/<int:position>/predictions.csv",
        trained.WindowPredictionsView.as_view(),
        name="api-window-predictions",
    ),
    path("v1/comparison/", ComparisonView.as_view(), name="api-comparison"),
    path("v1/parts/", PartsView.as_view(), name="api-parts"),
    path("v1/presets/", PresetsView.as_view(), name="api-presets"),
    re_path("^v1/", no_such_route, name="api-not-found"),
]
