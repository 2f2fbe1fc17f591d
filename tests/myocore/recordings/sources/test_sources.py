import contextlib
import io
import stat
import tarfile
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from myocore.common.errors import InputError
from myocore.recordings.sources import LocalFile, open_source
from support.sources import write_files

FILES = {"lab/day10/a.csv": b"10", "lab/day2/a.csv": b"2", "lab/day2/a.hea": b"header"}
LITTER = ["__MACOSX/lab/._a.csv", "lab/.DS_Store", "lab/Thumbs.db", "lab/.git/a.csv", "lab/._a.csv"]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files, compression="", **attributes):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            for key, value in {"size": len(content), **attributes}.items():
                setattr(info, key, value)
            archive.addfile(info, io.BytesIO(content))
    return buffer.getvalue()


def contents(path):
    found = {}
    with open_source(path) as source:
        for name in source.names:
            with source.file(name) as file:
                found[file.name] = file.path.read_bytes()
    return found


@pytest.fixture
def unpack(tmp_path):
    def unpack(content, name="upload"):
        (tmp_path / name).write_bytes(content)
        return contents(tmp_path / name)

    return unpack


@pytest.mark.parametrize("kind", ["folder", "zip", "", "gz", "bz2", "xz"])
def test_every_container_gives_the_same_files_in_natural_order(tmp_path, unpack, kind):
    files = FILES | dict.fromkeys(LITTER, b"x")
    if kind == "folder":
        write_files(tmp_path, {name: content.decode() for name, content in files.items()})
        found = contents(tmp_path / "lab")
    else:
        found = unpack(zipped(files) if kind == "zip" else tarred(files, kind))
    assert found == FILES
    assert list(found) == ["lab/day2/a.csv", "lab/day2/a.hea", "lab/day10/a.csv"]


def test_a_file_and_its_sibling_are_unpacked_together_and_removed(tmp_path):
    (tmp_path / "lab.zip").write_bytes(zipped(FILES))
    with open_source(tmp_path / "lab.zip") as source:
        with source.file("lab/day2/a.csv") as file:
            assert file.sibling("a.hea").path == file.path.with_suffix(".hea")
            assert file.sibling("b.hea") is file.sibling("../day10/a.csv") is None
        assert not file.path.parent.exists()


def test_a_local_sibling_stays_in_its_folder(tmp_path):
    write_files(tmp_path, ["a/x.csv", "a/y.csv", "z.csv"])
    file = LocalFile(tmp_path / "a/x.csv")
    assert file.sibling("y.csv").name == "y.csv"
    assert file.sibling("../z.csv") is None


def test_the_head_of_a_file_ends_with_a_line(tmp_path):
    write_files(tmp_path, {"a.csv": "1,2\n3,4\n5,6\n"})
    with open_source(tmp_path / "a.csv") as source, source.file("a.csv", head=10) as file:
        assert file.path.read_text() == "1,2\n3,4\n"


@pytest.mark.parametrize("name", ["book.xlsx", "arrays.npz"])
def test_recordings_that_are_zips_stay_whole(unpack, name):
    assert list(unpack(zipped(FILES), name)) == [name]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_inner_archives_are_folders(unpack, method):
    inner = {"S1.zip": zipped({"S1/a.csv": b"1"}), "S2.tar.gz": tarred({"a.csv": b"2"}, "gz")}
    expected = {"S1/a.csv": b"1", "S2/a.csv": b"2"}
    assert unpack(zipped(inner, method)) == unpack(tarred(inner, "gz")) == expected


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Jürgen", "cp850"), ("Jürgen", "utf-8"), ("Испытуемый_первый_кулак", "cp866")],
)
def test_windows_names(unpack, name, encoding):
    raw = name.encode(encoding)
    content = zipped({"X" * len(raw) + "\\a.csv": b"1"}).replace(b"X" * len(raw), raw)
    assert list(unpack(content)) == [f"{name}/a.csv"]


def link_zip():
    info = zipfile.ZipInfo("a.csv")
    info.external_attr = (stat.S_IFLNK | 0o777) << 16
    return zipped({info: b"b.csv"})


def encrypted_zip():
    content = bytearray(zipped({"a.csv": b"1"}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: zipped({"../a.csv": b"1"}), "leads out"),
        (lambda: zipped({"lab\\..\\..\\a.csv": b"1"}), "leads out"),
        (lambda: tarred({"/lab/a.csv": b"1"}), "leads out"),
        (lambda: zipped({"in.zip": zipped({"C:\\a.csv": b"1"})}), "leads out"),
        (link_zip, "link"),
        (lambda: tarred({"a.csv": b""}, type=tarfile.SYMTYPE, linkname="b.csv"), "link"),
        (lambda: tarred({"a.csv": b""}, type=tarfile.LNKTYPE, linkname="b.csv"), "link"),
        (lambda: zipped({"a/b.csv": b"1", "a\\b.csv": b"2"}), "twice"),
        (lambda: zipped({"a.csv": bytes(60_000_000)}), "bomb"),
        (lambda: tarred({"a.csv": bytes(60_000_000)}, "gz"), "bomb"),
        (encrypted_zip, "password"),
        (lambda: zipped(FILES, zipfile.ZIP_BZIP2), "bzip2"),
        (lambda: zipped(FILES)[:-30], "damaged"),
        (lambda: tarred({"a.csv": bytes(5000)})[:2000], "damaged"),
        (lambda: b"Rar!\x1a\x07\x00", "RAR"),
        (lambda: b"7z\xbc\xaf\x27\x1c\x00", "7z"),
        (lambda: zipped({".DS_Store": b""}), "no files"),
    ],
)
def test_refused_on_opening(tmp_path, make, says):
    (tmp_path / "upload").write_bytes(make())
    with pytest.raises(InputError, match=says), open_source(tmp_path / "upload"):
        pass


@pytest.mark.parametrize(("limit", "says"), [("MAX_FILES", "files"), ("MAX_UNPACKED_BYTES", "kB")])
def test_limits_count_inner_archives(monkeypatch, unpack, limit, says):
    monkeypatch.setattr(f"myocore.recordings.sources.limits.{limit}", 3)
    with pytest.raises(InputError, match=f"holds more than .* {says}"):
        unpack(zipped({"in.zip": zipped(FILES)}))


@given(
    st.sampled_from([zipped(FILES), tarred(FILES, "gz")]),
    st.integers(0, 999),
    st.binary(min_size=1),
)
def test_damage_is_refused_or_leaves_the_files_as_they_were(tmp_path_factory, good, at, junk):
    at %= len(good)
    path = tmp_path_factory.mktemp("damaged") / "lab.zip"
    path.write_bytes(good[:at] + junk + good[at + len(junk) :])
    with contextlib.suppress(InputError):
        assert set(contents(path).values()) <= set(FILES.values())
