import warnings

import pytest
from macroblocks.framework import ModelError, ModelWarning, read_mod


class Files:
    """Writes text to a .mod file and reads it."""

    def __init__(self, folder):
        self.folder, self.notices = folder, []

    def write(self, text, name="model.mod"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def read(self, text, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = read_mod(self.write(text), **options)
        assert all(each.category is ModelWarning for each in caught)
        self.notices = [str(each.message) for each in caught]
        return model

    def value(self, lines, **options):
        """What `lines` leave in the parameter `a`, as the model uses it."""
        text = f"var y; varexo e; parameters a b;\n{lines}\nmodel; y = a*e; end;"
        return self.read(text, **options).solve().irf("e", size=1, periods=1)["y"][0]

    def refusal(self, text, **options):
        with pytest.raises(ModelError) as caught:
            self.read(text, **options).solve()
        assert caught.value.hint
        return caught.value


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
