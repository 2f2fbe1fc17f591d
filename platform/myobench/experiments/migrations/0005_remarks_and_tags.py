import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0004_learning_curves"),
    ]

    operations = [
        migrations.AddField(
            model_name="experiment",
            name="remarks",
            field=models.TextField(blank=True, default="", help_text="The lab's own notes on it"),
        ),
        migrations.AddField(
            model_name="experiment",
            name="tags",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), blank=True, default=list, size=None
            ),
        ),
        migrations.AddIndex(
            model_name="pipeline",
            index=models.Index(
                condition=models.Q(("score__isnull", False)),
                fields=["experiment", "-score", "position"],
                name="best_pipelines",
            ),
        ),
    ]
