from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0003_conditions_and_frozen_folds"),
    ]

    operations = [
        migrations.AddField(
            model_name="foldresult",
            name="curve",
            field=models.JSONField(default=list),
        ),
    ]
