"""Molecules, and scans that resemble them."""

import pytest

from pivotlab.problems import InputError, read

POINTS = [[0.5, 0, 0], [6.5, 8, -100]]
PDB = "ATOM      1  CA  GLY A   1       0.500   0.000   0.000  1.00 20.00\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xyz", "2\nwater\n8 0.5 0 0\n1 6.5 8 -100\n"),
        ("a.xyz", "2\n10.0 10.0 10.0 90\n8 0.5 0 0\n1 6.5 8 -100\n2\n\n8 9 9 9\n1 9 9 9\n"),
        ("a.xyz", "2\n\nC_ar 0.5 0 0\nCa2+ 6.5 8 -100\n"),
        (
            "a.txt",
            "2\nProperties=id:I:1:species:S:1:q:R:1:pos:R:3\n1 C 9 0.5 0 0\n2 H 9 6.5 8 -100",
        ),
        ("a.pts", "2\n0.5 0 0 7\n6.5 8 -100 7\n"),
        ("a.pqr", "ATOM 1 N ALA A 1 0.5 0 0 -0.1 1.8\nHETATM 2 O HOH 2 6.5 8-100 0 1\n"),
        ("a.pdb", f"{PDB}TER\nATOM      2  CA  GLY B   1       6.500   8.000-100.000\nEND\n"),
        ("a.pdb", f"{PDB}ATOM 123456  CA  GLY A   1        6.5000   8.0000 -100.0000  1.00\n"),
    ],
    ids=range(8),
)
def test_the_positions_alone_are_read(name, text, saved):
    assert read(saved(name, text)).points.tolist() == POINTS


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.xyz", "8 0.5 0.1 0.1\n1 6.5 8.1 0.1\n", "their elements"),
        ("a.xyz", "1\n\nC 0 0 0\nH 1 1 1\n", "what follows them is not read"),
        ("a.pdb", f"{PDB}ENDMDL\n{PDB}", "only the first"),
        ("a.pdb", PDB + PDB.replace("CA  GLY", "CA BGLY"), "several locations"),
    ],
    ids=range(4),
)
def test_what_is_doubtful_draws_a_warning(name, text, warning, saved, caplog):
    read(saved(name, text))
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.pdb", PDB + PDB[:52], "line 2 is cut off"),
        ("a.xyz", "3\n\n8 0 0 0\n1 1 1 1\n", "promises 3 atoms"),
        ("a.xyz", "1\nProperties=species:S:1:velo:R:3\nC 0 0 0\n", "no pos:R:3"),
    ],
    ids=range(3),
)
def test_what_is_incomplete_is_refused(name, text, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved(name, text))
