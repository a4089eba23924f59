"""How an ellipsoid is shown."""

from ..contract.files import FileRules


class EllipsoidFiles(FileRules):
    """The factor says what the matrix says, so a person is shown only the one."""

    unshown_fields = ("factor",)
