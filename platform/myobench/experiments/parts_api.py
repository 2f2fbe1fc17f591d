"""What a spec can name."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers

from myocore.parts.registry import REGISTRIES, Part
from myocore.pipelines.presets import presets


class PartSerializer(serializers.Serializer[Part]):
    kind = serializers.CharField()
    name = serializers.CharField()
    aliases = serializers.ListField(child=serializers.CharField())
    group = serializers.CharField()
    description = serializers.CharField()
    plugin = serializers.CharField(allow_null=True, help_text="Its name and version, if any.")
    unavailable = serializers.CharField(help_text="What to install first, if anything.")
    parameters = serializers.SerializerMethodField(help_text="The JSON Schema of each.")

    def get_parameters(self, part: Part) -> dict[str, Any]:
        return part.parameters.model_json_schema()["properties"]


class PresetSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    citation = serializers.CharField()
    spec = serializers.DictField()


@extend_schema(description="The filters, features, transforms and classifiers.")
class PartsView(generics.ListAPIView[Any]):
    serializer_class = PartSerializer

    def get_queryset(self) -> Any:
        return [part for registry in REGISTRIES.values() for part in registry]


class PresetsView(generics.ListAPIView[Any]):
    serializer_class = PresetSerializer

    def get_queryset(self) -> Any:
        return list(presets().values())
