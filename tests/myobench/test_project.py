import subprocess
import sys

from django.core.management import call_command

from support.server import environment


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_the_openapi_document_is_valid(db, client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yaml")
    assert (
        "/api/v1/experiments/{id}/results/"
        in client.get("/api/schema/?format=json").json()["paths"]
    )


def test_the_web_process_loads_no_heavy_library():
    code = (
        "import sys, myobench.wsgi, myocore.parts.registry as r, myocore.recordings.readers as f;"
        "[list(registry) for registry in r.REGISTRIES.values()]; f.readable('a.csv');"
        "print(*{'scipy', 'sklearn', 'numba', 'pandas', 'polars', 'h5py'} & set(sys.modules))"
    )
    settings = environment(DJANGO_SETTINGS_MODULE="myobench.settings")
    assert subprocess.check_output([sys.executable, "-c", code], env=settings).strip() == b""
