"""S3 over HTTPS, through a relay that shows what is sent and can spoil what comes back."""

import hashlib
import os

import pytest
from django.core.files.storage import default_storage

from myobench.backups.saving import back_up
from myobench.datasets.models import Upload
from myobench.infrastructure import storage
from myocore.common.errors import ServiceError
from support.certificates import certificate

CONTENT = b"a recording " * 100


@pytest.fixture
def way(db, s3, use_storage, relay, tmp_path, monkeypatch):
    use_storage(url := s3.new_url(), tmp_path / "cache")
    made = relay(s3.variables["AWS_ENDPOINT_URL"], shown := certificate(tmp_path, "127.0.0.1"))
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"https://127.0.0.1:{made.port}")
    monkeypatch.setenv("AWS_CA_BUNDLE", str(shown[0]))
    made.url = url
    return made


def save(content=CONTENT, name="uploads/a"):
    storage.save(name, lambda out: out.write(content))


def read(name="uploads/a"):
    with default_storage.open(name) as file:
        return file.read()


def once(change):
    """Of the blocks that hold the file, it changes the first alone."""
    changes = [change]
    return lambda block: changes.pop()(block) if changes and b"a recording" in block else block


def spoil(block):
    return block.replace(b"a recording", b"A recording", 1)


@pytest.mark.parametrize("size", [0, 1000, 9 * 2**20], ids=["empty", "small", "in parts"])
def test_a_file_is_sent_as_it_is_with_its_hash_in_a_header(way, s3, size):
    save(content := os.urandom(size))
    sent = bytes(way.sent).lower()
    assert not [
        word for word in (b"aws-chunked", b"x-amz-trailer", b"x-amz-checksum") if word in sent
    ]
    signed = hashlib.sha256(content[: 8 * 2**20]).hexdigest()
    assert f"x-amz-content-sha256: {signed}".encode() in sent
    assert read() == s3.files(way.url)["uploads/a"] == content


def test_the_operator_can_ask_for_checksums_again(way, monkeypatch):
    monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", "when_supported")
    save()
    assert b"x-amz-trailer" in way.sent.lower() and read() == CONTENT


def test_a_file_that_the_storage_keeps_at_another_length_is_refused_at_once(way, s3):
    way.answering = lambda block: block.replace(b"ength: 1200", b"ength: 1243")
    with pytest.raises(ServiceError, match="changed uploads/a"):
        save()
    assert s3.files(way.url) == {}


def test_wrong_bytes_are_never_used_or_kept(way, tmp_path):
    save()
    way.answering = spoil
    with pytest.raises(ServiceError, match=r"uploads/a in s3://\S+ is damaged"):
        read()
    with pytest.raises(ServiceError, match="damaged"), storage.stream("uploads/a") as file:
        file.read(len(CONTENT))
    assert not list((tmp_path / "cache").iterdir())
    way.answering = once(spoil)
    assert read() == CONTENT


def test_a_file_of_an_earlier_release_has_no_hash_and_is_read(way):
    default_storage.bucket.put_object(Key=f"{default_storage.location}/uploads/a", Body=CONTENT)
    assert read() == CONTENT


@pytest.mark.django_db(transaction=True)
def test_a_backup_names_a_damaged_file_and_keeps_the_rest(owner, way, tmp_path):
    lab = owner.memberships.get().lab
    Upload.objects.create(lab=lab, name="a", size=1, file="uploads/a", file_count=1)
    save()
    save(b"[]", "uploads/a.paths.json")
    way.answering = spoil
    manifest = back_up(tmp_path / "backup.zip")
    assert (manifest.lost, manifest.files) == (["uploads/a"], ["uploads/a.paths.json"])


def test_a_download_that_falls_silent_is_begun_again_and_a_silent_storage_is_explained(
    way, monkeypatch
):
    monkeypatch.setenv("MYOBENCH_SILENT_SECONDS", "0.3")
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    save()
    way.answering = once(lambda block: way.fail_over() or block[:-100])
    assert read() == CONTENT
    way.down = True
    with pytest.raises(ServiceError, match=r"cannot be used.*timeout"):
        default_storage.size("uploads/a")
