import pytest


@pytest.fixture
def saved(tmp_path):
    """A function that writes a file of this name and content, and returns its path."""

    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
