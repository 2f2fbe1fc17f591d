"""Serializer fields that more than one app needs."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from myobench.accounts.models import LabOwned
from myobench.api.multipart import SpooledFile
from myocore.common.documents import Document
from myocore.common.errors import InputError


@extend_schema_field({"type": ["object", "string"]})
class DocumentField(serializers.Field):
    """A spec or layout, as an object, as YAML text or as an uploaded file."""

    def __init__(self, document: type[Document], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._document = document

    def to_internal_value(self, data: Any) -> Document:
        if not isinstance(data, SpooledFile):
            return self._document.parse(data)
        try:
            return self._document.from_file(data.path)
        except InputError as error:
            message = str(error).replace(str(data.path), str(data.name))
            raise InputError(message, error.field, error.fix) from None


@extend_schema_field({"type": "string", "format": "uuid"})
class EditableField(serializers.UUIDField):
    """The id of something that the caller may add to."""

    def __init__(self, model: type[LabOwned], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._model = model

    def to_internal_value(self, data: Any) -> Any:
        own = self._model.editable_by(self.context["request"].user)
        if found := own.filter(pk=super().to_internal_value(data)).first():
            return found
        raise serializers.ValidationError("There is none with this id that you can use.")
