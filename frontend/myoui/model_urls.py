from django.urls import path

from myoui.views import feature_tables, models, predictions

PIPELINE = "experiments/<uuid:pk>/pipelines/<int:position>"

urlpatterns = [
    path("models/", models.index, name="models"),
    path("models/<uuid:pk>/", models.detail, name="model"),
    path("models/<uuid:pk>/delete/", models.delete, name="model-delete"),
    path("models/<uuid:pk>/predict/", predictions.new, name="model-predict"),
    path("predictions/<uuid:pk>/", predictions.detail, name="prediction"),
    path("feature-tables/<uuid:pk>/", feature_tables.detail, name="feature-table"),
    path(f"{PIPELINE}/train/", models.new, name="model-new"),
    path(f"{PIPELINE}/features/", feature_tables.new, name="feature-table-new"),
]
