import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("experiments", "0001_initial")]

    operations = [
        migrations.RunSQL(
            [
                "ALTER TABLE experiments_workunit ALTER COLUMN fold TYPE text[] USING ARRAY[fold]",
                "ALTER TABLE experiments_workunit RENAME COLUMN fold TO folds",
            ],
            state_operations=[
                migrations.RenameField("workunit", "fold", "folds"),
                migrations.AlterField(
                    "workunit",
                    "folds",
                    django.contrib.postgres.fields.ArrayField(models.TextField(), size=None),
                ),
            ],
        ),
    ]
