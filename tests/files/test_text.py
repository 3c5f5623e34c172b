import os
import stat

import pytest

from cyclesim._errors import InputError
from cyclesim._files.text import MAX_FILE_BYTES, read_text, write_atomically

TEXT = 'name = "Kühler – Größe 2"\nT = "15 °C"\n'
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "plant.toml"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
    + [("", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be", "cp1252")],
)
def test_encodings_and_line_ends(file, mark, encoding, line_end):
    file.write_bytes((mark + TEXT.replace("\n", line_end)).encode(encoding))
    assert read_text(file) == TEXT


def test_an_empty_file(file):
    file.touch()
    assert read_text(file) == ""


def test_the_code_page_of_this_windows_is_used(file, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    file.write_bytes("Турбина".encode("cp1251"))
    assert read_text(file) == "Турбина"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a\nТурбина".encode("cp1251"), "line 2.*Save it as UTF-8"),
        ("15 °C".encode("gbk"), "Save it as UTF-8"),
        ("ü".encode() + "°".encode("cp1252"), "Save it as UTF-8"),
        (TEXT.encode("utf-16")[:-1], "line 2.*cut short"),
        (b"PK\x03\x04abc", "not a text file"),
        (bytes(range(256)), "not a text file"),
        (b"name = 1\nabcdefgh\0ijklmnop", "line 2 holds the control character"),
    ],
)
def test_what_cannot_be_decoded_is_refused(file, data, message):
    file.write_bytes(data)
    with pytest.raises(InputError, match=f"plant.toml.*{message}"):
        read_text(file)


def test_a_missing_file_suggests_its_neighbour(file):
    file.touch()
    with pytest.raises(InputError, match=r"plnat.toml: there is no such file. Did you mean 'plant.toml'"):
        read_text(file.with_name("plnat.toml"))


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="folder"):
        write_atomically(tmp_path, "")


def test_too_large_a_file_is_refused(file):
    file.touch()
    os.truncate(file, MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_text(file)


def test_text_is_written_as_utf8_and_bytes_as_they_are(file):
    write_atomically(file, TEXT)
    assert file.read_bytes() == TEXT.encode()
    write_atomically(str(file), b"\0\r\n")
    assert file.read_bytes() == b"\0\r\n"
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_file_and_no_litter(file, monkeypatch, step):
    def fail(*_):
        raise OSError(28, "No space left on device")

    file.write_text("old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=r"plant.toml.*no space left"):
        write_atomically(file, "new")
    assert file.read_text() == "old"
    assert list(file.parent.iterdir()) == [file]


def test_writing_into_a_missing_folder(tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        write_atomically(tmp_path / "out" / "plant.toml", "")


@posix_only
def test_permissions_are_kept_and_a_link_is_followed(file):
    file.write_text("old")
    file.chmod(0o640)
    link = file.with_name("link.toml")
    link.symlink_to(file.name)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert file.read_text() == "new"
    assert stat.S_IMODE(file.stat().st_mode) == 0o640


@posix_only
def test_a_new_file_gets_the_usual_permissions(file):
    usual = file.with_name("usual")
    usual.touch()
    write_atomically(file, "new")
    assert file.stat().st_mode == usual.stat().st_mode
